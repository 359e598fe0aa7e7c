"""Where a person's box has gone lately."""

from collections import deque

import numpy as np

USUAL_DISTANCE_HEIGHTS = 3.0
"""From the camera, which turns growth in size into travel."""
_MEMORY_S, _EVERY_S = 1.6, 0.1


class Trajectory:
    """Travel is (x, y, z) in body heights, with the axes of `Motion`."""

    def __init__(self) -> None:
        self._marks: deque[tuple[float, float, float]] = deque()
        self._first: np.ndarray | None = None
        self.farthest = np.zeros(3)
        """The longest travel from where the track began."""

    def add(self, time_s: float, box: np.ndarray) -> None:
        if self._marks and time_s < self._marks[-1][0] + _EVERY_S:
            return
        self._marks.append((time_s, (box[0] + box[2]) / 2, max(box[3] - box[1], 1.0)))
        while self._marks[0][0] < time_s - _MEMORY_S:
            self._marks.popleft()
        if self._first is None:
            self._first = np.array(self._marks[0])
        self.farthest = max(
            self.farthest, _travel(self._first, np.array(self._marks[-1])), key=np.linalg.norm
        )

    def velocity(self) -> np.ndarray:
        """Lately, for each second."""
        marks = np.array(self._marks)
        half = max(len(marks) // 2, 1)
        start, end = marks[:half].mean(axis=0), marks[-half:].mean(axis=0)
        return _travel(start, end) / max(end[0] - start[0], _MEMORY_S / 4)


def _travel(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    (_, x0, height0), (_, x1, height1) = start, end
    return np.array(
        [2 * (x0 - x1) / (height0 + height1), 0, USUAL_DISTANCE_HEIGHTS * np.log(height0 / height1)]
    )
