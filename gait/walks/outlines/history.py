"""The recent outlines of one person, in bounded memory."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.camera import Outline

MOST_SAMPLES = 600  # 20 s at 30 frames a second
SHORTEST_INTERVAL_S = 0.015  # faster cameras are thinned, so that the history always holds several strides
_FLIPPED = [
    Outline[name.replace("LEFT", "RIGHT") if "LEFT" in name else name.replace("RIGHT", "LEFT")]
    for name in Outline.__members__
]
_FLIP_SIGN = np.array([[-1.0 if name.endswith("_X") else 1.0] for name in Outline.__members__])


@dataclass(frozen=True, slots=True)
class OutlineSeries:
    """Outlines of a walk in one direction, laid out as if seen from the front: the walker's left is at +x."""

    time_s: np.ndarray
    outlines: np.ndarray
    """(len(Outline), frames)."""
    toward: bool
    flipped: bool

    def between(self, start_s: float, end_s: float) -> "OutlineSeries":
        first, last = self.time_s.searchsorted((start_s, end_s + 1e-9))
        return OutlineSeries(self.time_s[first:last], self.outlines[:, first:last], self.toward, self.flipped)

    def __getitem__(self, column: Outline) -> np.ndarray:
        return self.outlines[column]

    @property
    def width_px(self) -> np.ndarray:
        return self[Outline.RIGHT_X] - self[Outline.LEFT_X]

    @property
    def height_px(self) -> np.ndarray:
        return np.maximum(self[Outline.SOLE_Y] - self[Outline.CROWN_Y], 1.0)

    @property
    def feet_y(self) -> np.ndarray:
        return (self[Outline.LEFT_FOOT_Y] + self[Outline.RIGHT_FOOT_Y]) / 2

    @property
    def left_lead_px(self) -> np.ndarray:
        """How far the walker's left foot is ahead of the right. From behind, ahead is higher up."""
        lower = self[Outline.RIGHT_FOOT_Y] - self[Outline.LEFT_FOOT_Y]
        return lower if self.toward else -lower


class OutlineHistory:
    def __init__(self, mirrored: bool) -> None:
        self._mirrored = mirrored
        self._rows = np.empty((2 * MOST_SAMPLES, 1 + len(Outline)))
        self._count = 0

    def add(self, time_s: float, outline: np.ndarray) -> None:
        if self._count and time_s - self._rows[self._count - 1, 0] < SHORTEST_INTERVAL_S:
            return
        if self._count == len(self._rows):
            self._rows[:MOST_SAMPLES], self._count = self._rows[MOST_SAMPLES:], MOST_SAMPLES
        self._rows[self._count, 0], self._rows[self._count, 1:] = time_s, outline
        self._count += 1

    def between(self, start_s: float, end_s: float, toward: bool) -> OutlineSeries:
        rows = self._rows[max(self._count - MOST_SAMPLES, 0) : self._count]
        first, last = rows[:, 0].searchsorted((start_s, end_s + 1e-9))
        columns = rows[first:last].T.copy()
        flipped = toward == self._mirrored
        outlines = columns[1:][_FLIPPED] * _FLIP_SIGN if flipped else columns[1:]
        return OutlineSeries(columns[0], outlines, toward, flipped)
