"""From joints in space to evidence, by way of `gait.walks.joints`.

In order: `tracks`, `track`, `cleaning`, `series`, `strides`, `angles`, `features`, `measures`, `walk`.
"""

from gaitwatch.gait.walks.skeletons.tracks import SkeletonTracks

__all__ = ["SkeletonTracks"]
