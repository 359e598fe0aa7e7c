"""Foreground from depth: whatever is nearer than the background, or what the sensor itself calls a body."""

import numpy as np

from gaitwatch.gait.camera import WATCHING
from gaitwatch.gait.kernel import kernel
from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P

NO_BODY = 255


class DepthBackground:
    """Its `frame` is uint16 (2, rows, columns): depth in millimetres, then 1 on the sensor's own bodies."""

    state = WATCHING

    def __init__(self, shape: tuple[int, int]) -> None:
        self._bg_mm, self._busy_s = np.zeros((2, *shape), np.float32)
        self._mask = np.zeros(shape, np.uint8)
        self._started = False

    def segment(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray) -> np.ndarray:
        if not self._started:
            self._bg_mm[:], self._started = frame[0], True
        margin = P.depth_margin_mm, P.depth_margin_share
        _nearer(frame[0].ravel(), self._bg_mm.ravel(), self._mask.ravel(), *margin)
        return frame[1].astype(np.uint8) if frame[1].any() else self._mask

    def learn(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray, runs: np.ndarray) -> None:
        planes = (plane.ravel() for plane in (frame[0], self._bg_mm, self._busy_s, self._mask, frozen))
        rate = min(elapsed_s / P.background_memory_s, 1.0)
        _learn(tuple(planes), (elapsed_s, rate, P.absorb_after_s, P.depth_margin_mm, P.depth_margin_share))


@kernel(fastmath=True)
def _nearer(depth_mm: np.ndarray, bg_mm: np.ndarray, mask: np.ndarray, margin: float, share: float) -> None:
    """A background of 0 is out of the sensor's range, so any reading there is something nearer."""
    for i in range(depth_mm.size):
        gap = bg_mm[i] - depth_mm[i]
        mask[i] = (depth_mm[i] > 0) & ((bg_mm[i] == 0) | (gap > margin + share * bg_mm[i]))


@kernel(fastmath=True)
def _learn(planes: tuple[np.ndarray, ...], numbers: tuple[float, ...]) -> None:
    """Nothing passes behind the background, so a farther reading replaces it at once, and leaves no ghost."""
    depth_mm, bg_mm, busy_s, mask, frozen = planes
    elapsed_s, rate, absorb_after_s, margin, share = numbers
    for i in range(depth_mm.size):
        depth = np.float32(depth_mm[i])
        unexplained = (mask[i] | (depth == 0)) & (frozen[i] == 0)
        busy_s[i] = busy_s[i] + elapsed_s if unexplained else 0
        farther = (bg_mm[i] > 0) & (depth - bg_mm[i] > margin + share * bg_mm[i])
        if farther or busy_s[i] > absorb_after_s:
            bg_mm[i], busy_s[i] = depth, 0
        elif depth > 0 and not mask[i]:
            bg_mm[i] += rate * (depth - bg_mm[i])
