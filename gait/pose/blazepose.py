"""BlazePose (Bazarevsky et al. 2020): a detector that proposes bodies, and a model that finds one's joints.

Departures from the makers' pipeline: crops are never rotated, since walkers are upright and a steady crop
gives steadier joints; the joints are not smoothed, which would delay them; and the layers that only draw a
mask or guess depth are cut off, which saves a third of the time.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from gaitwatch.gait.joints import ANKLES, HIPS, KEYPOINTS, SHOULDERS, Joint
from gaitwatch.gait.pose.blanking import blank
from gaitwatch.gait.pose.runtime import Runtime, keeping
from gaitwatch.gait.pose.weights import DETECTOR, LANDMARKS

CROP_RADII = 2.5
HEIGHT_RADII = 1.8
"""A standing person's height, in radii of the body's circle."""

_DETECTOR_PX, _LANDMARKS_PX, _HEAT_PX = 224, 256, 64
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
_ANKLES = [_TO.index(joint) for joint in ANKLES]
_CENTRE, _RIM = 33, 34
_AROUND = np.arange(-3, 4)
_LEAST_HEAT = 0.5


@dataclass(frozen=True, slots=True)
class Circle:
    """Around a whole body, and centred on its hips. In pixels."""

    x: float
    y: float
    radius: float


@dataclass(frozen=True, slots=True)
class Body:
    presence: float
    """The network's probability that the crop holds a person."""
    circle: Circle
    points: np.ndarray
    """(27, 3), laid out as in `Keypoints`."""
    clarity: float
    """How sharply the heat maps mark the joints, from 0 to 1. Things that only resemble people blur them."""
    footing: float
    """The same for the fainter ankle. It is low behind a pram, where the network's own scores stay high."""


class BlazePose:
    def __init__(self, folder: Path, delegate: str | None = None) -> None:
        """`delegate` is a library through which LiteRT uses an accelerator."""
        self._detector = Runtime((folder / DETECTOR).read_bytes(), delegate)
        self._landmarks = Runtime(keeping((folder / LANDMARKS).read_bytes(), outputs=(0, 1, 3)), delegate)
        self.runs = 0

    def propose(self, rgb: np.ndarray, x: float, y: float, side: float) -> list[Circle]:
        """The bodies in a square, likeliest first. It sees those that are a third of the side or taller."""
        self.runs += 1
        crop = _crop(rgb, x, y, side, _DETECTOR_PX, cv2.BORDER_CONSTANT)
        offsets, logits = self._detector.run(crop, 2 / 255, -1)
        found: list[Circle] = []
        likely = np.flatnonzero(logits[:, 0] > _LEAST_LOGIT)
        for anchor in likely[np.argsort(-logits[likely, 0])]:
            hips, rim = (offsets[anchor, 4:8].reshape(2, 2) / _DETECTOR_PX + _ANCHORS[anchor] - 0.5) * side
            circle = Circle(x + hips[0], y + hips[1], float(np.hypot(*(rim - hips))))
            if all(np.hypot(circle.x - c.x, circle.y - c.y) > 0.3 * c.radius for c in found):
                found.append(circle)
        return found[:_MOST_PROPOSALS]

    def look(
        self,
        rgb: np.ndarray,
        circle: Circle,
        others: Iterable[np.ndarray] = (),
        own: np.ndarray | None = None,
    ) -> Body:
        """The body in or near a circle, given the points of `others`, and its `own` as they are expected."""
        self.runs += 1
        side = CROP_RADII * circle.radius
        corner = np.array([circle.x, circle.y]) - side / 2
        # A search is padded with black. With a repeated edge, it follows fewer people in real crowds.
        border = cv2.BORDER_CONSTANT if own is None else cv2.BORDER_REPLICATE
        crop = _crop(rgb, circle.x, circle.y, side, _LANDMARKS_PX, border)

        def cropped(points: np.ndarray) -> np.ndarray:
            return (points[:, :2] - corner) * _LANDMARKS_PX / side

        if near := [p for p in map(cropped, others) if ((p > 0) & (p < _LANDMARKS_PX)).all(axis=1).any()]:
            blank(crop, near, None if own is None else cropped(own))
        marks, presence, heat = self._landmarks.run(crop, 1 / 255)
        marks = marks.reshape(-1, 5)
        sharpened, peaks = _sharpened(marks[_FROM, :2] / _LANDMARKS_PX, heat)
        points = np.full((len(KEYPOINTS), 3), np.nan, np.float32)
        points[_TO, :2] = corner + side * sharpened
        inside = ((points[_TO, :2] >= 0) & (points[_TO, :2] < rgb.shape[1::-1])).all(axis=1)
        points[_TO, 2] = np.sqrt(_sigmoid(marks[_FROM, 3])) * inside
        points[Joint.Neck], points[Joint.SpineBase] = (
            points[SHOULDERS].mean(axis=0),
            points[HIPS].mean(axis=0),
        )
        centre, rim = corner + side * marks[[_CENTRE, _RIM], :2] / _LANDMARKS_PX
        found = Circle(float(centre[0]), float(centre[1]), float(np.hypot(*(rim - centre))))
        clarity = float(peaks[inside].mean()) if inside.any() else 0.0
        return Body(float(presence[0]), found, points, clarity, float(peaks[_ANKLES].min()))


def _crop(rgb: np.ndarray, x: float, y: float, side: float, size: int, border: int) -> np.ndarray:
    """The makers pad with black for the detector, and by repeating the edge for the landmark model."""
    step = side / size
    back = np.array([[step, 0, x - side / 2 + step / 2 - 0.5], [0, step, y - side / 2 + step / 2 - 0.5]])
    return cv2.warpAffine(
        rgb, back, (size, size), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, borderMode=border
    )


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
