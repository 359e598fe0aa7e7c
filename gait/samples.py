"""What a sensor delivers at one instant. Times are the source's own, in seconds, and increase."""

from dataclasses import dataclass, field

import numpy as np

DEFAULT_FPS = 30.0
"""For a source that gives neither times nor a rate."""


@dataclass(frozen=True, slots=True)
class Picture:
    """An upright camera frame at the working size."""

    time_s: float
    yuv: np.ndarray
    """uint8 I420, (height * 3 / 2, width): the luma rows, then U, then V. Height and width are even."""
    full_size: tuple[int, int] | None = None
    """The upright width and height as the source delivered them."""
    detail: np.ndarray | None = None
    """The same frame with more pixels, also I420, on the frames that pose may look at."""

    def __post_init__(self) -> None:
        # The pixel kernels check no bounds.
        for yuv in (self.yuv,) if self.detail is None else (self.yuv, self.detail):
            if yuv.dtype != np.uint8 or yuv.ndim != 2 or yuv.shape[0] % 3 or yuv.shape[1] % 2 or not yuv.size:
                raise ValueError(f"not an I420 picture: {yuv.dtype} {yuv.shape}")

    @property
    def width(self) -> int:
        return self.yuv.shape[1]

    @property
    def height(self) -> int:
        return self.yuv.shape[0] * 2 // 3

    def planes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Views of Y at full size, and of U and V at half."""
        u, v = self.yuv[self.height :].reshape(2, self.height // 2, self.width // 2)
        return self.yuv[: self.height], u, v


@dataclass(frozen=True, slots=True)
class DepthMap:
    """A depth frame, as a camera would see it: not mirrored."""

    time_s: float
    depth_mm: np.ndarray
    """uint16 (height, width); 0 where there is no reading."""
    body_index: np.ndarray | None = None
    """uint8 (height, width); 255 for background."""


@dataclass(frozen=True, slots=True)
class Bodies:
    """The skeletons in view, which may be none."""

    time_s: float
    tracks: list[int]
    joints: np.ndarray
    """float64 (len(tracks), 25, 3), with the axes of `Motion`. NaN where missing."""
    inferred: np.ndarray | None = None
    """bool (len(tracks), 25): joints that the sensor guessed and did not see."""
    floor: list[float] | None = None
    """The floor plane ax + by + cz + d = 0, where the sensor knows it."""


@dataclass(frozen=True, slots=True)
class Keypoints:
    """The joints of the people in an upright picture, who may be none."""

    time_s: float
    tracks: list[int]
    points: np.ndarray
    """float32 (len(tracks), 27, 3), indexed by `KEYPOINTS`: pixels right and down from the top left, and a
    score from 0 to 1. All three are NaN where a point is missing."""
    size: tuple[int, int] | None = None
    """The picture's width and height, if known."""
    waiting: list[int] = field(default_factory=list)
    """The tracks that pose had no time for."""
    skipped: list[int] = field(default_factory=list)
    """The tracks that this frame was not meant for, as it lies between two of theirs. They score 0."""


@dataclass(frozen=True, slots=True)
class PoseInput:
    """A frame in which pose may look for people, with what the silhouettes know of it."""

    time_s: float
    yuv: np.ndarray
    """A `Picture`'s detail."""
    full_size: tuple[int, int]
    state: str
    """As in `Scene`."""
    mask: np.ndarray
    """uint8, of any size: not 0 where there is foreground."""
