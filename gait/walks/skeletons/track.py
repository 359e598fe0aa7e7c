"""One track of skeletons, in one place."""

from collections.abc import Iterator

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.skeletons.parameters import SKELETON as P
from gaitwatch.gait.walks.skeletons.strides import SkeletonStrides
from gaitwatch.gait.walks.track import Track


class SkeletonTrack(Track):
    def __init__(self, number: int, walk_numbers: Iterator[int]) -> None:
        super().__init__(number, walk_numbers)
        self._position = np.zeros(3)
        self._strides = SkeletonStrides(number, walk_numbers)

    def update(
        self, time_s: float, position: np.ndarray, joints: np.ndarray, inferred_share: float
    ) -> list[Evidence]:
        news = self._strides.push(time_s, joints, inferred_share)
        if self._strides.seen_s > self.seen_s:  # a repeated frame is no sighting
            self.seen_s, self._position = time_s, position
        return news

    def close(self) -> list[Evidence]:
        return self._strides.flush()

    def distance_m(self, position: np.ndarray) -> float:
        return float(np.linalg.norm(position - self._position))

    def can_reach(self, time_s: float, position: np.ndarray) -> bool:
        return self.distance_m(position) <= P.jitter_m + P.max_speed_mps * abs(time_s - self.seen_s)
