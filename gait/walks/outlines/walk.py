"""One straight walk of an outline: its steps as they come, and a slice of evidence at each."""

from collections import Counter, deque
from dataclasses import replace

import numpy as np

from gaitwatch.gait.camera import FrontalCurve
from gaitwatch.gait.evidence import Direction, Evidence, Features
from gaitwatch.gait.walks.outlines.history import OutlineHistory, OutlineSeries
from gaitwatch.gait.walks.outlines.measures import WalkSummary, fit_errors
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P
from gaitwatch.gait.walks.outlines.steps import Swing, find_steps
from gaitwatch.gait.walks.outlines.strides import StrideWindow, describe_steps
from gaitwatch.gait.walks.walk import Walk

WINDOW_STEPS = (4, 3)  # a slice covers the last four steps, or failing that the last three
MOST_KEPT_WINDOWS = 64  # for the measures


class OutlineWalk(Walk):
    def __init__(
        self, number: int, track: int, history: OutlineHistory, since_s: float, toward: bool
    ) -> None:
        """Steps are looked for from `since_s` on."""
        super().__init__(number, track)
        self._history, self.since_s, self._toward = history, since_s, toward
        self.rejections: Counter[str] = Counter()
        self._windows: deque[StrideWindow] = deque(maxlen=MOST_KEPT_WINDOWS)
        self._tried_s = -np.inf

    @property
    def direction(self) -> Direction:
        return "toward" if self._toward else "away"

    def advance(self, end_s: float, last: bool = False) -> list[Features]:
        """The slices of the steps completed since the last call. A walk that ends with none may use two."""
        recent = self._history.between(max(self.since_s, end_s - P.search_span_s), end_s, self._toward)
        if len(recent.time_s) < P.min_frames:
            return []
        steps = find_steps(recent.time_s, recent.left_lead_px / recent.height_px)
        slices = []
        for k, step in enumerate(steps[1:], start=1):
            if step.time_s < self._tried_s + P.same_step_s:
                continue
            settled_s = step.time_s + P.settled_step_share * (step.time_s - steps[k - 1].time_s)
            if not last and step is steps[-1] and end_s < settled_s:
                break
            self._tried_s = step.time_s
            choices = [steps[k + 1 - n : k + 1] for n in WINDOW_STEPS if n <= k + 1]
            slices += self._first_accepted(recent, choices)
        if last and not self._windows:
            slices += self._first_accepted(recent, [steps[k : k + 2] for k in range(len(steps) - 1)])
        return slices

    def news(
        self, slices: list[Features], seen_s: float, floor: np.ndarray | None, curve: FrontalCurve | None
    ) -> Evidence:
        """A walk reaches half a step beyond the feet's passings. Only its last news has a `curve`."""
        summary = WalkSummary(self._history, self._windows, self._toward)
        news = self._evidence(summary.measures(self.steps, floor), slices=slices)
        start_s, end_s = self.start_s - summary.half_step_s, self.end_s + summary.half_step_s
        news = replace(news, start_s=max(start_s, self.since_s), end_s=min(end_s, seen_s))
        if curve is None:
            return news
        signals = summary.signals(curve)
        sided = summary.sided_measures("left") | summary.sided_measures("right")
        news.measures.update(sided | fit_errors(signals))
        return replace(news, finished=True, signals=signals, strides_s=summary.strides_s())

    def _first_accepted(self, recent: OutlineSeries, choices: list[list[Swing]]) -> list[Features]:
        for steps in choices:
            outcome = describe_steps(recent, steps)
            if isinstance(outcome, str):
                self.rejections[outcome] += 1
                continue
            self._windows.append(outcome)
            self._count_slice(steps, P.same_step_s)
            return [outcome.features]
        return []
