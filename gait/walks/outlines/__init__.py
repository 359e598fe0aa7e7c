"""From outlines to evidence, for people who walk toward the camera or away from it.

In order: `tracks`, `track` with its `progress` and `history`, `steps`, `strides`, the fit of `window`,
`features`, `measures` with `floor`, `walk`. `curves` has the papers' other curves, and `plot` draws them.
"""

from gaitwatch.gait.walks.outlines.tracks import OutlineTracks, warm_up

__all__ = ["OutlineTracks", "warm_up"]
