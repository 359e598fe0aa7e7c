"""Splits one person's movement into straight walks, and each walk into strides that can be judged."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import Generic

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.joints.parameters import STRIDE as P
from gaitwatch.gait.walks.joints.series import AnySeries, JointSeries
from gaitwatch.gait.walks.joints.steps import Strike, next_strike
from gaitwatch.gait.walks.joints.walk import JointWalk

_CLOSEST_FRAMES_S = 1 / 130  # faster sensors are thinned


class Strides(ABC, Generic[AnySeries]):
    _TURN_COSINE: float
    """A stride that turns further than this from a walk's first begins a new walk."""
    _WALK: type[JointWalk[AnySeries]]

    def __init__(self, track: int, walk_numbers: Iterator[int]) -> None:
        self._track = track
        self.seen_s = -np.inf
        self._walk_numbers = walk_numbers
        self._frames: deque[tuple[float, np.ndarray, float]] = deque()
        self._next_search_s = -np.inf
        self._strikes: list[Strike] = []
        self._stride_s: float | None = None
        self._settled_s = -np.inf
        """Frames before this belong to walks that are over."""
        self._walk: JointWalk[AnySeries] | None = None

    def push(self, time_s: float, joints: np.ndarray, inferred_share: float) -> list[Evidence]:
        """`inferred_share` is the share of the leg joints that the sensor inferred and did not see."""
        if time_s < self.seen_s + _CLOSEST_FRAMES_S:
            return []
        if self._frames and joints.tobytes() == self._frames[-1][1].tobytes():
            return []  # a stalled sensor repeats its last frame, which would look like a pause in the step
        self.seen_s = time_s
        self._frames.append((time_s, joints, inferred_share))
        while self._frames[0][0] < time_s - 2 * P.max_step_s:
            self._frames.popleft()
        if time_s < max(self._next_search_s, self._frames[0][0] + P.min_search_span_s):
            return []
        self._next_search_s = time_s + P.search_every_s - _CLOSEST_FRAMES_S
        news = self._find_strikes(final=False)
        if self._strikes and time_s - self._strikes[-1].time_s > P.max_step_s:
            news += self.flush()
        return news

    def flush(self) -> list[Evidence]:
        news = self._find_strikes(final=True)
        if self._walk and not self._walk.slices:
            news += self._add_partial_stride(self._walk)
        news += self._finish()
        if self._strikes:
            self._settled_s = self._strikes[-1].time_s + P.min_search_span_s
        self._strikes, self._stride_s = [], None
        return news

    @abstractmethod
    def _series(self, start_s: float, end_s: float) -> AnySeries | None:
        """The movement between two times, or None if too little of it was seen."""

    @abstractmethod
    def _rejection(self, stride: AnySeries) -> str | None:
        """Why the stride between the last three strikes cannot be judged, if anything."""

    @abstractmethod
    def _accepts_partial_stride(self, part: AnySeries, step_s: float) -> bool:
        """Whether this may be judged, though it has only two strikes."""

    def _find_strikes(self, final: bool) -> list[Evidence]:
        last = self._strikes[-1] if self._strikes else None
        start_s = min(self.seen_s - P.search_span_s, last.time_s if last else np.inf)
        recent = self._series(max(start_s, self._settled_s), self.seen_s)
        news = []
        while recent and (last := next_strike(recent, last, final)):
            self._strikes = [*self._strikes[-2:], last]
            news += self._step(recent)
        return news

    def _step(self, recent: JointSeries) -> list[Evidence]:
        first, last = self._strikes[0], self._strikes[-1]
        if len(self._strikes) < 3:
            self._current_walk().add_step(last, recent)
            return []
        stride = self._series(first.time_s, last.time_s)
        rejection = self._rejection(stride) if stride else reasons.MISSING_FRAMES
        if not self._is_tempo_steady(last.time_s - first.time_s, spoilt=bool(rejection)):
            rejection = rejection or reasons.NO_STEADY_STRIDE
        if stride is None or rejection:
            walk = self._current_walk()
            walk.add_step(last, recent)
            walk.rejection = rejection
            return []
        heading = self._current_walk().heading
        news = self._finish() if heading is not None and stride.heading @ heading < self._TURN_COSINE else []
        return [*news, self._current_walk().add_stride(stride, self._strikes)]

    def _current_walk(self) -> JointWalk[AnySeries]:
        self._walk = self._walk or self._WALK(next(self._walk_numbers), self._track)
        return self._walk

    def _is_tempo_steady(self, stride_s: float, spoilt: bool) -> bool:
        """A stride much longer or shorter than the one before is a stop or a stumble, or was miscounted."""
        before_s, self._stride_s = self._stride_s, None if spoilt else stride_s
        return before_s is None or 1 / P.max_tempo_ratio < stride_s / before_s < P.max_tempo_ratio

    def _inferred_share(self, stride: JointSeries) -> float:
        start_s, end_s = stride.time_s[[0, -1]]
        return float(np.mean([share for time_s, _, share in self._frames if start_s <= time_s <= end_s] or 0))

    def _add_partial_stride(self, walk: JointWalk[AnySeries]) -> list[Evidence]:
        """A walker who came into view late: one whole step, and enough of the steps around it."""
        if len(self._strikes) < 2 or walk.rejection == reasons.NO_STEADY_STRIDE:
            return []
        start_s, end_s = (strike.time_s for strike in self._strikes[-2:])
        step_s = end_s - start_s
        end_s = min(self.seen_s, max(end_s + step_s / 2, self._frames[0][0] + 2 * step_s))
        part = self._series(end_s - 2 * step_s, end_s)
        if part is None or not self._accepts_partial_stride(part, step_s):
            return []
        return [walk.add_stride(part, [])]

    def _finish(self) -> list[Evidence]:
        walk, self._walk = self._walk, None
        return [walk.finish()] if walk and walk.is_worth_a_record else []
