"""Where a person's box has gone lately."""

from collections import deque

import numpy as np

from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P


class Trajectory:
    """Travel is (x, y, z) in body heights, with the axes of `Motion`."""

    def __init__(self) -> None:
        self._marks: deque[tuple[float, float, float]] = deque()
        self._first: np.ndarray | None = None
        self.farthest = np.zeros(3)
        """The longest travel from where the track began."""

    def add(self, time_s: float, box: np.ndarray) -> None:
        if self._marks and time_s < self._marks[-1][0] + P.velocity_sample_s:
            return
        self._marks.append((time_s, (box[0] + box[2]) / 2, max(box[3] - box[1], 1.0)))
        while self._marks[0][0] < time_s - P.velocity_span_s:
            self._marks.popleft()
        if self._first is None:
            self._first = np.array(self._marks[0])
        travel = _travel(self._first, np.array(self._marks[-1]))
        self.farthest = max(self.farthest, travel, key=np.linalg.norm)

    def velocity(self) -> np.ndarray:
        """Lately, for each second."""
        marks = np.array(self._marks)
        half = max(len(marks) // 2, 1)
        start, end = marks[:half].mean(axis=0), marks[-half:].mean(axis=0)
        return _travel(start, end) / max(end[0] - start[0], P.velocity_span_s / 4)


def _travel(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    (_, x0, height0), (_, x1, height1) = start, end
    away = P.camera_distance_heights * np.log(height0 / height1)
    return np.array([2 * (x0 - x1) / (height0 + height1), 0, away])
