"""Applies a source's zones to what comes without pixels: keypoints, and the outlines of a recording."""

from dataclasses import replace

import numpy as np

from gaitwatch.gait.camera import CameraSettings, Flag, Scene
from gaitwatch.gait.figures import box_of
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.zones import draw_zones

_CELLS = 400  # each way, on which the zones are drawn


class Zones:
    """Someone is left out if their feet are in no `watch` zone, or their middle is in an `ignore` zone."""

    def __init__(self, settings: CameraSettings) -> None:
        shape = _CELLS, _CELLS
        self._watched = draw_zones(settings.watch, shape) if settings.watch else np.ones(shape, np.uint8)
        self._ignored = draw_zones(settings.ignore, shape)

    def applied(self, sample: Scene | Keypoints) -> Scene | Keypoints:
        if isinstance(sample, Scene):
            kept = self._keeps(sample.boxes[:, 1:], (sample.width, sample.height))
            return replace(sample, flags=np.where(kept, sample.flags, Flag.UNWATCHED).astype(np.uint8))
        if not sample.size:
            return sample
        boxes = [
            box_of(points) if np.isfinite(points[:, 0]).any() else np.zeros(4) for points in sample.points
        ]
        kept = self._keeps(np.reshape(boxes, (-1, 4)), sample.size)
        return replace(sample, tracks=np.array(sample.tracks, int)[kept].tolist(), points=sample.points[kept])

    def _keeps(self, boxes: np.ndarray, size: tuple[int, int]) -> np.ndarray:
        left, top, right, bottom = np.clip(boxes / np.tile(size, 2) * _CELLS, 0, _CELLS - 1).astype(int).T
        middle = (left + right) // 2
        return (self._watched[bottom, middle] > 0) & (self._ignored[(top + bottom) // 2, middle] == 0)
