"""Decides whether a few successive steps are steady, frontal and well seen, and if so describes them.

The limits lie well outside what filmed limps reach: they are there for standing up, turning and bad masks.
"""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.camera import Outline
from gaitwatch.gait.evidence import Features
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.outlines import features
from gaitwatch.gait.walks.outlines.history import OutlineSeries
from gaitwatch.gait.walks.outlines.steps import PARTIAL_SWING, Swing
from gaitwatch.gait.walks.step import SIDES

FEWEST_FRAMES = 10
FEWEST_STRIDES = 1.15
STRIDE_RANGE_S = (0.7, 4.4)
LONGEST_GAP_S = 0.18
LOWEST_RATE_HZ = 7.0
LEAST_FRAME_SHARE = 0.7
"""Of the frames that the camera's own rate would give."""
SMALLEST_PX = 32
SHORTEST_STEP = 0.45
"""Of the longest one's duration."""
MOST_STRIDE_CHANGE = 0.2
LEAST_ADVANCE = 0.12
"""Of a swing. Both feet's mean advances by half of it in a true step, and not at all in a turn."""
MOST_HEAD_RISE = 1.5
"""Of the feet's advance. Perspective gives less, for any camera above the knee; standing up gives more."""
MOST_FOOT_MISFIT, MOST_FOOT_MISFIT_OF_TWO = 0.5, 0.3
"""Of the amplitude of the gap between the feet. Two steps alone are more easily made by chance."""
# In body heights:
WIDEST_SHAPE = 0.55
MOST_DRIFT_A_STEP = 0.09
MOST_HEAD_MISFIT = 0.009
MOST_HEAD_BEND = 0.03
MOST_ADVANCE_MISFIT = 0.02


@dataclass(frozen=True, slots=True)
class StrideWindow:
    steps: list[Swing]
    stride_s: float
    features: Features


def describe_steps(recent: OutlineSeries, steps: list[Swing]) -> StrideWindow | str:
    """The slice for these steps, or the reason why there is none. Two steps need a step more around them."""
    passing_s = np.array([step.time_s for step in steps])
    whole = len(steps) > 2
    stride_s = float((passing_s[2:] - passing_s[:-2]).mean() if whole else 2 * (passing_s[1] - passing_s[0]))
    if not STRIDE_RANGE_S[0] < stride_s < STRIDE_RANGE_S[1] or (whole and not _is_regular(steps, passing_s)):
        return reasons.UNSTEADY
    margin_s = stride_s / (4 if whole else 2)
    window = recent.between(passing_s[0] - margin_s, passing_s[-1] + margin_s)
    if rejection := _visibility_rejection(window, stride_s) or _motion_rejection(window, steps, stride_s):
        return rejection
    okusa = features.fit_okusa(window, stride_s)
    signals = features.register(window, okusa)
    rhythm = features.fit_stride_phase(window.time_s, signals, stride_s, features.STRIDE_LEEWAY)
    harmonics = features.fit_harmonics(window.time_s, signals, rhythm)
    lead, rise = harmonics["foot_lead"], harmonics["head_rise"]
    if not (
        lead.misfit < (MOST_FOOT_MISFIT if whole else MOST_FOOT_MISFIT_OF_TWO) * abs(lead.waves[0])
        and rise.misfit < MOST_HEAD_MISFIT
        and harmonics["advance"].misfit < MOST_ADVANCE_MISFIT
    ):
        return reasons.UNCLEAR
    if abs(rise.bend) > MOST_HEAD_BEND:
        return reasons.UNSTEADY
    described = features.harmonic_features(harmonics, okusa)
    if whole:
        stances_s = np.diff(passing_s)
        first_share = float(stances_s[::2].mean() / (stances_s[::2].mean() + stances_s[1::2].mean()))
        left_share = first_share if SIDES[steps[0].side] == "left" else 1 - first_share
        described |= {"left_step_time_share": left_share, "right_step_time_share": 1 - left_share}
    return StrideWindow(steps, stride_s if whole else 1 / rhythm.stride_hz, described)


def _is_regular(steps: list[Swing], passing_s: np.ndarray) -> bool:
    """However uneven a gait, its strides are alike, and each swing undoes the one before."""
    durations_s, strides_s = np.diff(passing_s), passing_s[2:] - passing_s[:-2]
    return bool(
        durations_s.min() > SHORTEST_STEP * durations_s.max()
        and np.ptp(strides_s) < MOST_STRIDE_CHANGE * strides_s.mean()
        and steps[0].size > PARTIAL_SWING * steps[1].size
        and steps[-1].size > PARTIAL_SWING * steps[-2].size
    )


def _visibility_rejection(window: OutlineSeries, stride_s: float) -> str | None:
    time_s = window.time_s
    if len(time_s) < 2 or time_s[-1] - time_s[0] < FEWEST_STRIDES * stride_s:
        return reasons.TOO_FEW_STEPS
    intervals_s = np.sort(np.diff(time_s))
    least_hz = max(LOWEST_RATE_HZ, LEAST_FRAME_SHARE / intervals_s[len(intervals_s) // 4])
    if (
        len(time_s) < max(FEWEST_FRAMES, least_hz * (time_s[-1] - time_s[0]))
        or intervals_s[-1] > LONGEST_GAP_S
    ):
        return reasons.FRAMES_DROPPED
    height_px = window.height_px.mean()
    if height_px < SMALLEST_PX:
        return reasons.TOO_FAR
    return reasons.OCCLUDED if window.width_px.mean() > WIDEST_SHAPE * height_px else None


def _motion_rejection(window: OutlineSeries, steps: list[Swing], stride_s: float) -> str | None:
    time_s, feet_y, height_px = window.time_s, window.feet_y, window.height_px
    before, after = np.interp((time_s[-1] - stride_s, time_s[-1]), time_s, window[Outline.HEAD_X])
    if abs(after - before) / 2 > MOST_DRIFT_A_STEP * height_px.mean():
        return reasons.NOT_FRONTAL
    passing_s, swings = np.array([(step.time_s, step.size) for step in steps]).T
    before, after = np.interp(passing_s + stride_s / 4 * np.array([[-1], [1]]), time_s, feet_y)
    advances = (after - before) / np.interp(passing_s, time_s, height_px) * (1 if window.toward else -1)
    head_rise = (window[Outline.CROWN_Y][0] - window[Outline.CROWN_Y][-1]) / (feet_y[-1] - feet_y[0] + 1e-9)
    return (
        reasons.UNSTEADY if (advances < LEAST_ADVANCE * swings).any() or head_rise > MOST_HEAD_RISE else None
    )
