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
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P
from gaitwatch.gait.walks.outlines.steps import Swing
from gaitwatch.gait.walks.step import SIDES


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
    if not P.min_stride_s < stride_s < P.max_stride_s or (whole and not _is_regular(steps, passing_s)):
        return reasons.UNSTEADY
    margin_s = stride_s / (4 if whole else 2)
    window = recent.between(passing_s[0] - margin_s, passing_s[-1] + margin_s)
    if rejection := _visibility_rejection(window, stride_s) or _motion_rejection(window, steps, stride_s):
        return rejection
    okusa = features.fit_okusa(window, stride_s)
    signals = features.register(window, okusa)
    rhythm = features.fit_phase(window.time_s, signals, stride_s, P.stride_search_share)
    harmonics = features.fit_harmonics(window.time_s, signals, rhythm)
    lead, rise = harmonics["foot_lead"], harmonics["head_rise"]
    if not (
        lead.misfit < P.max_foot_residual * abs(lead.waves[0])
        and rise.misfit < P.max_head_residual_heights
        and harmonics["advance"].misfit < P.max_advance_residual_heights
    ):
        return reasons.UNCLEAR
    if abs(rise.bend) > P.max_head_bend_heights:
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
        durations_s.min() > P.min_step_share * durations_s.max()
        and np.ptp(strides_s) < P.max_stride_change * strides_s.mean()
        and steps[0].size > P.partial_swing_share * steps[1].size
        and steps[-1].size > P.partial_swing_share * steps[-2].size
    )


def _visibility_rejection(window: OutlineSeries, stride_s: float) -> str | None:
    time_s = window.time_s
    if len(time_s) < 2 or time_s[-1] - time_s[0] < P.min_strides * stride_s:
        return reasons.TOO_FEW_STEPS
    intervals_s = np.sort(np.diff(time_s))
    least_hz = max(P.min_rate_hz, P.min_frame_share / intervals_s[len(intervals_s) // 4])
    needed = max(P.min_frames, least_hz * (time_s[-1] - time_s[0]))
    if len(time_s) < needed or intervals_s[-1] > P.max_frame_gap_s:
        return reasons.FRAMES_DROPPED
    height_px = window.height_px.mean()
    if height_px < P.min_height_px:
        return reasons.TOO_FAR
    return reasons.OCCLUDED if window.width_px.mean() > P.max_width_heights * height_px else None


def _motion_rejection(window: OutlineSeries, steps: list[Swing], stride_s: float) -> str | None:
    time_s, feet_y, height_px = window.time_s, window.feet_y, window.height_px
    before, after = np.interp((time_s[-1] - stride_s, time_s[-1]), time_s, window[Outline.HEAD_X])
    if abs(after - before) / 2 > P.max_drift_heights * height_px.mean():
        return reasons.NOT_FRONTAL
    passing_s, swings = np.array([(step.time_s, step.size) for step in steps]).T
    before, after = np.interp(passing_s + stride_s / 4 * np.array([[-1], [1]]), time_s, feet_y)
    advances = (after - before) / np.interp(passing_s, time_s, height_px) * (1 if window.toward else -1)
    return reasons.UNSTEADY if (advances < P.min_advance_swings * swings).any() else None
