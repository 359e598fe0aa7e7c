"""From joints in a picture to evidence, in any view, by way of `gait.walks.joints`.

In order: `tracks`, `track` with its `trajectory`, `cleaning` with `swaps`, `series`, `strides`, `features`,
`measures`, `walk`.
"""

from gaitwatch.gait.walks.keypoints.tracks import KeypointTracks, warm_up

__all__ = ["KeypointTracks", "warm_up"]
