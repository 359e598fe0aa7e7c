"""One person's whole recorded movement: what files hold, the simulator makes and the renderer films."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.joints import OPPOSITE
from gaitwatch.gait.samples import Keypoints

_FARTHEST_PX = 1e7


@dataclass(frozen=True)
class Motion:
    time_s: np.ndarray
    """(frames,), increasing."""
    joints: np.ndarray
    """(frames, 25, 3) in metres: right-handed, y up, z away from the sensor. NaN where missing."""

    def mirrored(self) -> "Motion":
        """The same movement seen in a mirror, so that a right limp becomes a left one."""
        return Motion(self.time_s, self.joints[:, OPPOSITE] * (-1.0, 1.0, 1.0))


@dataclass(frozen=True)
class Motion2D:
    """The movement of everyone in a picture, as a pose tool found it."""

    time_s: np.ndarray
    """(frames,), increasing."""
    points: np.ndarray
    """(frames, people, 27, 3), laid out as in `Keypoints`. Each person keeps their index throughout."""
    size: tuple[int, int] | None = None
    """The picture's width and height, where the file says."""

    def frames(self) -> Iterator[Keypoints]:
        for time_s, points in zip(self.time_s.tolist(), self.points, strict=True):
            points = np.where(
                np.abs(points[..., :2]).max(axis=-1, keepdims=True) < _FARTHEST_PX, points, np.nan
            )
            present = np.flatnonzero(np.isfinite(points[..., 0]).any(axis=1))
            yield Keypoints(time_s, (present + 1).tolist(), points[present].astype(np.float32), self.size)
