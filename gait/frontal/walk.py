"""One straight walk: its steps as they come, a slice of evidence at each, and its measures."""

from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from gait.camera import Outline
from gait.evidence import Features
from gait.frontal import reasons
from gait.frontal.features import describe
from gait.frontal.steps import Step, find_steps
from gait.frontal.trail import Stretch, Trail
from gait.frontal.window import WindowFit, fit_window

RECENT_S = 7.0
WINDOW_STEPS = 4
FEWEST_STEPS = 3
STEP_RANGE_S = (0.22, 2.2)
SETTLED_STEP = 0.7
"""Of a step's duration after the feet pass: by then the heel is down, and the swing's size is known."""
LEAST_ADVANCE = 0.12
"""Of a swing. Both feet's mean advances by half of it in a true step, and not at all in a turn."""
LONGEST_GAP_S = 0.3
LOWEST_RATE_HZ = 7.0
SMALLEST_PX = 48
WIDEST_SHAPE = 0.55
MOST_DRIFT = 0.11
"""Body heights sideways in a step; about 17 degrees off the line of sight."""
MOST_KEPT_WINDOWS = 200
FEWEST_FRAMES = 10


@dataclass(frozen=True, slots=True)
class Judged:
    """A window that gave a slice."""

    steps: list[Step]
    stride_s: float
    misfit: float
    """What is not periodic in the gap between the feet, as a share of what is."""


class Walk:
    def __init__(self, trail: Trail, start_s: float, toward: bool) -> None:
        self.trail, self.start_s, self.toward = trail, start_s, toward
        self.troubles: Counter[str] = Counter()
        self.steps = 0
        self.judged: deque[Judged] = deque(maxlen=MOST_KEPT_WINDOWS)
        self._latest_s = self._counted_s = -np.inf
        self.first_step_s = np.inf

    def advance(self, end_s: float, last: bool = False) -> list[Features]:
        """The slices of the steps completed since the last call."""
        recent = self.trail.since(max(self.start_s, end_s - RECENT_S), self.toward).between(-np.inf, end_s)
        if len(recent.time_s) < FEWEST_FRAMES:
            return []
        steps = find_steps(recent.time_s, recent.left_lead_px / recent.height_px)
        slices = []
        for k in range(1, len(steps)):
            step, duration_s = steps[k], steps[k].passing_s - steps[k - 1].passing_s
            if step.passing_s < self._latest_s + STEP_RANGE_S[0]:
                continue
            if not last and step is steps[-1] and end_s < step.passing_s + SETTLED_STEP * duration_s:
                break
            self._latest_s = step.passing_s
            counts = range(min(WINDOW_STEPS, k + 1), FEWEST_STEPS - 1, -1)
            slices += self._first_sound(recent, [steps[k + 1 - count : k + 1] for count in counts])
        if last and not self.judged:
            slices += self._first_sound(recent, [steps[k : k + 2] for k in range(len(steps) - 1)])
        return slices

    def _first_sound(self, recent: Stretch, choices: list[list[Step]]) -> list[Features]:
        for steps in choices:
            outcome = judge_steps(recent, steps)
            if isinstance(outcome, str):
                self.troubles[outcome] += 1
                continue
            features, judged = outcome
            self.judged.append(judged)
            self.steps += sum(step.passing_s > self._counted_s + STEP_RANGE_S[0] / 2 for step in steps)
            self._counted_s = steps[-1].passing_s
            self.first_step_s = min(self.first_step_s, steps[0].passing_s)
            return [features]
        return []


def judge_steps(recent: Stretch, steps: list[Step]) -> tuple[Features, Judged] | str:
    """The slice for these steps, or the reason why there is none."""
    passing_s = np.array([step.passing_s for step in steps])
    durations_s = np.diff(passing_s)
    if durations_s.min() < STEP_RANGE_S[0] or durations_s.max() > STEP_RANGE_S[1]:
        return "range"
    short = len(steps) == 2
    stride_s = 2 * float(durations_s[0]) if short else float((passing_s[2:] - passing_s[:-2]).mean())
    margin_s = stride_s * (0.5 if short else 0.25)
    window = recent.between(passing_s[0] - margin_s, passing_s[-1] + margin_s)
    time_s, height_px = window.time_s, window.height_px
    if len(time_s) < FEWEST_FRAMES or time_s[-1] - time_s[0] < 1.15 * stride_s:
        return reasons.TOO_FEW_STEPS
    if np.diff(time_s).max() > LONGEST_GAP_S or len(time_s) < LOWEST_RATE_HZ * (time_s[-1] - time_s[0]):
        return reasons.FRAMES_DROPPED
    if height_px.mean() < SMALLEST_PX:
        return reasons.TOO_FAR
    for step in steps:
        before, after = np.interp(step.passing_s + np.array([-1, 1]) * stride_s / 4, time_s, window.feet_y)
        advance = (after - before) / np.interp(step.passing_s, time_s, height_px)
        if (advance if window.toward else -advance) < LEAST_ADVANCE * step.swing:
            return "advance"
    head_x = np.interp((time_s[-1] - stride_s, time_s[-1]), time_s, window[Outline.HEAD_X])
    if abs(head_x[1] - head_x[0]) / 2 > MOST_DRIFT * height_px.mean():
        return reasons.NOT_FRONTAL
    if (window.width_px / height_px).mean() > WIDEST_SHAPE:
        return reasons.OCCLUDED
    fit = fit_stretch(window, stride_s)
    features, q = describe(window, fit)
    sw = [s.swing for s in steps]
    if q["lead_res"] > G[0] or q["crown_res"] > G[1] or q["feet_res"] > G[2]:
        return reasons.UNCLEAR
    if min(sw) / max(sw) < G[3]:
        return "swing"
    features["okusa_swing_ratio"] = min(sw) / max(sw)
    features["okusa_n"] = len(steps)
    features["okusa_t"] = passing_s[-1]
    features["okusa_stride"] = stride_s
    features["okusa_hz"] = fit.stride_hz
    d = (durations_s[::2].mean() / stride_s * 2 - 1) * (1 if steps[0].left else -1)
    if not short:
        d = (durations_s[::2].mean() - durations_s[1::2].mean()) / stride_s * (1 if steps[0].left else -1)
        features["left_time"], features["right_time"] = d, -d
    return features, Judged(steps, 1 / fit.stride_hz if short else stride_s, q["lead_res"])


G = [0.5, 0.009, 0.02, 0.35]


def fit_stretch(stretch: Stretch, stride_s: float) -> WindowFit:
    series = np.array([stretch.width_px, stretch.height_px, stretch.left_lead_px])
    return fit_window(stretch.time_s, series, (0.85 / stride_s, 1.15 / stride_s))
