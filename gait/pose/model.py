"""What a pose model must do. It sees only square RGB crops, and answers in their pixels."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

CROP_RADII = 2.5  # the side of a person's crop, in radii of their circle
HEIGHT_RADII = 1.8  # a standing person's height, in the same


@dataclass(frozen=True, slots=True)
class Circle:
    """Around a whole body, and centred on its hips. In pixels."""

    x: float
    y: float
    radius: float


@dataclass(frozen=True, slots=True)
class Landmarks:
    presence: float
    """The probability that the crop holds a person."""
    circle: Circle
    points: np.ndarray
    """(27, 3), laid out as in `Keypoints`. All but the head and the limbs' twelve joints may be NaN."""
    peaks: np.ndarray
    """(27,): the height of each joint's heat map, from 0 to 1. A model that has none gives its scores."""


@runtime_checkable
class PoseModel(Protocol):
    detector_px: int
    landmarks_px: int
    """The sides of the crops that `detect` and `estimate` take."""

    def detect(self, rgb: np.ndarray) -> list[Circle]:
        """The bodies that are a third of the crop's side or taller, likeliest first."""

    def estimate(self, rgb: np.ndarray) -> Landmarks:
        """The joints of the person who is nearest the crop's centre."""
