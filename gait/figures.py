"""The place that a body's keypoints take up in a picture."""

from collections.abc import Iterable

import numpy as np

from gaitwatch.gait.evidence import Box
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, SHOULDERS, Joint

LEAST_SCORE = 0.2  # a point with a lower score only marks where someone is, and says nothing of how they move
SURE_SCORE = 0.4  # a point with a lower score counts as doubtful
_FLESH = 0.055  # what a body adds to each side of its joints, as a share of their height
_CROWN = 0.085  # and above the nose
_SOLE = 0.02  # and below the toes


def box_of(points: np.ndarray) -> np.ndarray:
    """Left, top, right and bottom, which may lie outside the picture."""
    known = points[np.isfinite(points[:, 0]), :2]
    low, high = known.min(axis=0), known.max(axis=0)
    return np.concatenate([low, high]) + (high[1] - low[1]) * np.array([-_FLESH, -_CROWN, _FLESH, _SOLE])


def as_fractions(box: Iterable[float], size: tuple[int, int]) -> Box:
    return [min(max(float(edge) / length, 0.0), 1.0) for edge, length in zip(box, 2 * size, strict=True)]


def shared_area(a: np.ndarray, b: np.ndarray) -> float:
    p, q = a.tolist(), b.tolist()  # plain floats are three times as quick
    return float(max(min(p[2], q[2]) - max(p[0], q[0]), 0) * max(min(p[3], q[3]) - max(p[1], q[1]), 0))


def share_inside(part: np.ndarray, whole: np.ndarray) -> float:
    return shared_area(part, whole) / max(shared_area(part, part), 1e-9)


def overlap(a: np.ndarray, b: np.ndarray) -> float:
    """Intersection over union."""
    shared = shared_area(a, b)
    return shared / max(shared_area(a, a) + shared_area(b, b) - shared, 1e-9)


def is_upright(points: np.ndarray) -> bool:
    """Whether the shoulders are above the hips and the ankles below, as in anyone who stands or sits."""
    shoulders, hips, ankles = (points[pair, :2].mean(axis=0) for pair in (SHOULDERS, HIPS, ANKLES))
    trunk = hips - shoulders
    return bool(trunk[1] > 0.6 * abs(trunk[0]) and ankles[1] > hips[1])


def legs_box(points: np.ndarray) -> np.ndarray:
    """Around the shanks and feet."""
    box, legs = box_of(points), points[[*KNEES, *ANKLES, Joint.FootLeft, Joint.FootRight], :2]
    flesh = _FLESH / 2 * (box[3] - box[1])
    return np.array([*(legs.min(axis=0) - flesh), *(legs.max(axis=0) + flesh)])


def trunk_box(points: np.ndarray) -> np.ndarray:
    """Around the head and trunk."""
    box, trunk = box_of(points), points[[*SHOULDERS, *HIPS, Joint.Head], :2]
    flesh = _FLESH * (box[3] - box[1])
    return np.array([trunk[:, 0].min() - flesh, box[1], *(trunk.max(axis=0) + flesh)])
