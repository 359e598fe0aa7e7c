"""BlazePose (Bazarevsky et al. 2020): a detector that proposes bodies, and a model that finds one's joints.

Departures from the makers' pipeline: crops are never rotated, since walkers are upright and a steady crop
gives steadier joints; the joints are not smoothed, which would delay them; and the layers that only draw a
mask or guess depth are cut off, which saves a third of the time.
"""

from pathlib import Path

import numpy as np

from gaitwatch.gait.joints import KEYPOINTS
from gaitwatch.gait.pose.model import Circle, Landmarks
from gaitwatch.gait.pose.runtime import Runtime, keeping

# The makers' numbers.
_HEAT_PX = 64
_ANCHORS = np.array(
    [
        ((column + 0.5) / cells, (row + 0.5) / cells)
        for cells, repeats in ((28, 2), (14, 2), (7, 6))
        for row in range(cells)
        for column in range(cells)
        for _ in range(repeats)
    ]
)
_LEAST_LOGIT = -0.5
_MOST_PROPOSALS = 6
_LEFTS = {
    "Shoulder": 11,
    "Elbow": 13,
    "Wrist": 15,
    "Hip": 23,
    "Knee": 25,
    "Ankle": 27,
    "Heel": 29,
    "Foot": 31,
}
_THEIRS = {"Head": 0} | {
    part + side: left + offset
    for part, left in _LEFTS.items()
    for offset, side in enumerate(("Left", "Right"))
}
_FROM, _TO = np.array(list(_THEIRS.values())), [KEYPOINTS.index(name) for name in _THEIRS]
_CENTRE_AND_RIM = [33, 34]
_AROUND = np.arange(-3, 4)
_LEAST_HEAT = 0.5


class BlazePose:
    """`landmarks` is the full, lite or heavy network. `delegate` is a library for LiteRT's accelerators."""

    detector_px = 224
    landmarks_px = 256

    def __init__(self, detector: Path, landmarks: Path, delegate: str | None = None) -> None:
        self._detector = Runtime(detector.read_bytes(), delegate)
        self._landmarks = Runtime(keeping(landmarks.read_bytes(), outputs=(0, 1, 3)), delegate)

    def detect(self, rgb: np.ndarray) -> list[Circle]:
        offsets, logits = self._detector.run(rgb, 2 / 255, -1)
        found: list[Circle] = []
        likely = np.flatnonzero(logits[:, 0] > _LEAST_LOGIT)
        for anchor in likely[np.argsort(-logits[likely, 0])]:
            circle = _circle(*offsets[anchor, 4:8].reshape(2, 2) + _ANCHORS[anchor] * self.detector_px)
            if all(np.hypot(circle.x - c.x, circle.y - c.y) > 0.3 * c.radius for c in found):
                found.append(circle)
        return found[:_MOST_PROPOSALS]

    def estimate(self, rgb: np.ndarray) -> Landmarks:
        marks, presence, heat = self._landmarks.run(rgb, 1 / 255)
        marks = marks.reshape(-1, 5)
        points, peaks = np.full((len(KEYPOINTS), 3), np.nan, np.float32), np.zeros(len(KEYPOINTS))
        sharpened, peaks[_TO] = _sharpened(marks[_FROM, :2] / self.landmarks_px, heat)
        points[_TO, :2], points[_TO, 2] = sharpened * self.landmarks_px, np.sqrt(_sigmoid(marks[_FROM, 3]))
        return Landmarks(float(presence[0]), _circle(*marks[_CENTRE_AND_RIM, :2]), points, peaks)


def _circle(centre: np.ndarray, rim: np.ndarray) -> Circle:
    return Circle(float(centre[0]), float(centre[1]), float(np.hypot(*(rim - centre))))


def _sharpened(marks: np.ndarray, heat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each mark, in fractions of the crop, moved to the centre of the heat around it; and its peak."""
    cells = np.clip((marks * _HEAT_PX).astype(int)[..., None] + _AROUND, 0, _HEAT_PX - 1)
    columns, rows = cells[:, 0, None, :], cells[:, 1, :, None]
    weights = _sigmoid(heat[rows, columns, _FROM[:, None, None]])
    centres = np.stack([(weights * columns).sum(axis=(1, 2)), (weights * rows).sum(axis=(1, 2))], axis=1)
    peaks = weights.max(axis=(1, 2))
    centres /= _HEAT_PX * weights.sum(axis=(1, 2))[:, None]
    return np.where(peaks[:, None] > _LEAST_HEAT, centres, marks), peaks


def _sigmoid(logits: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-np.clip(logits, -30, 30)))
