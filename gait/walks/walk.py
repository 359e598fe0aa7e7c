"""A walk is the part of a track that goes straight in one direction. Its news is `Evidence`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Direction, Evidence, Route
from gaitwatch.gait.walks.step import Step


class Walk(ABC):
    ROUTE: Route = "camera"

    def __init__(self, number: int, track: int) -> None:
        self.number, self.track = number, track
        self.start_s, self.end_s = np.inf, -np.inf
        self.steps = self.slices = 0

    @property
    @abstractmethod
    def direction(self) -> Direction: ...

    def _count_slice(self, steps: Sequence[Step], same_step_s: float = 0.0) -> None:
        """Slices overlap, so a step counts only if it is more than `same_step_s` after the last one."""
        self.slices += 1
        self.steps += sum(step.time_s > self.end_s + same_step_s for step in steps)
        self._extend_to(steps[0].time_s, steps[-1].time_s)

    def _extend_to(self, start_s: float, end_s: float) -> None:
        self.start_s, self.end_s = min(self.start_s, start_s), end_s

    def _evidence(self, measures: dict[str, float], **content: Any) -> Evidence:
        return Evidence(
            self.ROUTE, self.number, self.track, self.start_s, self.end_s, self.direction, measures, **content
        )


def direction_of(travel: np.ndarray) -> Direction:
    """`travel` has the axes of `Motion`."""
    x, _, z = travel
    return "across" if abs(x) > abs(z) else "toward" if z < 0 else "away"
