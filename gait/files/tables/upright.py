"""Sets the people in a file of keypoints upright, where the picture was turned or its y points up."""

import numpy as np

from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.space import sample_of
from gaitwatch.gait.joints import ANKLES, HIPS

_LEAST_SLANT_DEG = 15.0
"""Legs lean less than this on average in any walk, and under any usual perspective."""
_CHUNK = 10_000


def set_upright(points: np.ndarray, size: tuple[int, int] | None, file: File) -> tuple[int, int] | None:
    """In place. Gives the picture's size afterwards."""
    turn_deg = file.layout.rotate_deg
    if turn_deg is None:
        turn_deg = _turn_deg(points)
        if abs(turn_deg) > 180 - _LEAST_SLANT_DEG:  # no pose tool finds people upside down
            points[..., 1] = (
                size[1] if size else np.nanmax(points[..., 1]) + np.nanmin(points[..., 1])
            ) - points[..., 1]
            return size
        if abs(turn_deg) < _LEAST_SLANT_DEG:
            return size
        file.warn(f"its people are not upright; turned it {turn_deg:.0f} degrees clockwise. Set rotate_deg")
    return turn(points, size, turn_deg)


def turn(points: np.ndarray, size: tuple[int, int] | None, turn_deg: float) -> tuple[int, int] | None:
    """Clockwise and in place. Gives the picture's size afterwards."""
    if not turn_deg:
        return size
    cos, sin = np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))
    for first in range(0, len(points), _CHUNK):
        part = points[first : first + _CHUNK, :, :2]
        part[:] = part @ np.array([[cos, sin], [-sin, cos]])
    if not size:
        points[..., :2] -= np.minimum(np.nanmin(points[..., :2], axis=(0, 1)) - 1, 0)
        return None
    turned = size[::-1] if abs(sin) > abs(cos) else size
    points[..., :2] += (np.array(turned) - np.array(size) @ np.array([[cos, sin], [-sin, cos]])) / 2
    return turned


def _turn_deg(points: np.ndarray) -> float:
    """Clockwise, that puts the hips above the ankles. 0 unless most sightings agree."""
    whole = sample_of(points, [0, 1])
    x, y = (whole[:, HIPS, :2] - whole[:, ANKLES, :2]).mean(axis=1).T
    if not len(x):
        return 0.0
    mean_deg = float(np.degrees(np.arctan2(-np.median(x), -np.median(y))))
    off_deg = (np.degrees(np.arctan2(-x, -y)) - mean_deg + 180) % 360 - 180
    return mean_deg if np.median(np.abs(off_deg)) < _LEAST_SLANT_DEG else 0.0
