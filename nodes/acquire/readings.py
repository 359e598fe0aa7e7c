"""What a reader yields."""

from dataclasses import dataclass

from gait.camera import Scene
from gait.samples import Bodies, DepthMap, Picture

Sample = Picture | DepthMap | Bodies | Scene


@dataclass(frozen=True, slots=True)
class Skipped:
    """A frame came, and was passed over to catch up."""


@dataclass(frozen=True, slots=True)
class Restart:
    """In a recording: a new session, whose time 0 was at this Unix time."""

    epoch_s: float


Reading = Sample | Skipped | Restart
