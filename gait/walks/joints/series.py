"""A stretch of frames as the walker's own movement, free of the sensor's place, tilt and frame rate."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gaitwatch.gait.joints import ANKLES, KNEES, Joint

RIGHT, UP, FORWARD = range(3)
LEGS = KNEES + ANKLES
OUTWARD = np.array([-1.0, 1.0])
"""For a pair, left then right: the sign that turns RIGHT into away from the body."""


@dataclass(frozen=True)
class JointSeries:
    time_s: np.ndarray
    """Evenly spaced, at about RATE_HZ."""
    joints: np.ndarray
    """(frames, 25, 3) in metres from the pelvis, along RIGHT, UP and FORWARD."""
    leg_m: float
    axes: np.ndarray
    """RIGHT, UP and FORWARD in the sensor's axes."""
    pelvis: np.ndarray
    """(frames, 3) in the sensor's axes."""
    in_place: bool
    seen_s: np.ndarray
    """The times at which both legs were really seen."""

    @property
    def heading(self) -> np.ndarray:
        return self.axes[FORWARD]

    @property
    def jitter_legs(self) -> float:
        """The knees' and ankles' third difference from frame to frame, which walking itself keeps small."""
        return float(np.sqrt(np.mean(np.diff(self.joints[:, LEGS], 3, axis=0) ** 2)) / self.leg_m)

    @property
    def hip_height_legs(self) -> float:
        return float(-self.joints[:, ANKLES, UP].mean() / self.leg_m)

    @property
    def lead_m(self) -> np.ndarray:
        """How far the right ankle is ahead of the left."""
        return self.joints[:, Joint.AnkleRight, FORWARD] - self.joints[:, Joint.AnkleLeft, FORWARD]


AnySeries = TypeVar("AnySeries", bound=JointSeries)


def tilt_deg(along: np.ndarray, up: np.ndarray) -> np.ndarray:
    return np.degrees(np.arctan2(along, up))
