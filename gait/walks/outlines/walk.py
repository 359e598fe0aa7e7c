"""One straight walk: its steps as they come, and a slice of evidence at each."""

from collections import Counter, deque

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.walks.outlines.judging import FEWEST_FRAMES, Judged, judge_steps
from gaitwatch.gait.walks.outlines.steps import Step, find_steps
from gaitwatch.gait.walks.outlines.trail import Stretch, Trail

RECENT_S = 7.0
WINDOW_STEPS = (4, 3)
"""A slice covers the last four steps, or failing that the last three."""
SAME_STEP_S = 0.2
SETTLED_STEP = 0.7
"""Of a step's duration after the feet pass: by then the heel is down, and the swing's size is known."""
MOST_KEPT_WINDOWS = 64


class Walk:
    def __init__(self, trail: Trail, start_s: float, toward: bool) -> None:
        self.trail, self.start_s, self.toward = trail, start_s, toward
        self.troubles: Counter[str] = Counter()
        self.judged: deque[Judged] = deque(maxlen=MOST_KEPT_WINDOWS)
        self.steps = 0
        """How many steps have been in a slice."""
        self.first_step_s = np.inf
        self._tried_s = self._counted_s = -np.inf

    def advance(self, end_s: float, last: bool = False) -> list[Features]:
        """The slices of the steps completed since the last call. A walk that ends with none may use two."""
        recent = self.trail.between(max(self.start_s, end_s - RECENT_S), end_s, self.toward)
        if len(recent.time_s) < FEWEST_FRAMES:
            return []
        steps = find_steps(recent.time_s, recent.left_lead_px / recent.height_px)
        slices = []
        for k, step in enumerate(steps[1:], start=1):
            if step.passing_s < self._tried_s + SAME_STEP_S:
                continue
            settled_s = step.passing_s + SETTLED_STEP * (step.passing_s - steps[k - 1].passing_s)
            if not last and step is steps[-1] and end_s < settled_s:
                break
            self._tried_s = step.passing_s
            slices += self._first_sound(
                recent, [steps[k + 1 - n : k + 1] for n in WINDOW_STEPS if n <= k + 1]
            )
        if last and not self.judged:
            slices += self._first_sound(recent, [steps[k : k + 2] for k in range(len(steps) - 1)])
        return slices

    def _first_sound(self, recent: Stretch, choices: list[list[Step]]) -> list[Features]:
        for steps in choices:
            outcome = judge_steps(recent, steps)
            if isinstance(outcome, str):
                self.troubles[outcome] += 1
                continue
            self.judged.append(outcome)
            self.steps += sum(step.passing_s > self._counted_s + SAME_STEP_S for step in steps)
            self.first_step_s, self._counted_s = (
                min(self.first_step_s, steps[0].passing_s),
                steps[-1].passing_s,
            )
            return [outcome.features]
        return []
