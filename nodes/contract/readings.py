"""What a reader yields."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.samples import Bodies, DepthMap, Keypoints, Picture

Sample = Picture | DepthMap | Bodies | Scene | Keypoints


@dataclass(frozen=True, slots=True)
class Decoded(Picture):
    """A picture that still has its frame, and so can make its `detail` if pose should want it."""

    enlarge: Callable[[], np.ndarray] = field(kw_only=True)


@dataclass(frozen=True, slots=True)
class Skipped:
    """A frame came, and was passed over for lack of time."""

    time_s: float | None = None
    """Given now and then, so that a file which stands in for a camera keeps its pace."""


@dataclass(frozen=True, slots=True)
class Idle:
    """A frame came, and was not needed, since nothing moves."""


@dataclass(frozen=True, slots=True)
class Held:
    """A frame came. It will be given later: as a picture, or as one of the two above."""


@dataclass(frozen=True, slots=True)
class Waiting:
    """A frame came, and cannot be decoded before the next key frame."""


@dataclass(frozen=True, slots=True)
class Clock:
    """In a recording: from here on, the samples' time 0 was at this Unix time. The session goes on."""

    epoch_s: float


@dataclass(frozen=True, slots=True)
class Restart(Clock):
    """In a recording: a new session, and its clock."""


@dataclass(frozen=True, slots=True)
class Malformed:
    """A message came, and cannot be used."""

    why: str


@dataclass(frozen=True, slots=True)
class Break:
    """The session is over, and the reader goes on listening. With a `problem`, the source is down."""

    problem: str = ""


Reading = Sample | Skipped | Idle | Held | Waiting | Clock | Malformed | Break
