"""Heel strikes: the moments at which one ankle is farthest ahead of the other.

After the coordinate method of Zeni, Richards and Higginson 2008, who use the heel's lead over the sacrum.
Departure: the other ankle stands in for the sacrum, since the gap between the ankles shows in any view.
"""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.walks.joints.parameters import STRIDE as P
from gaitwatch.gait.walks.joints.resampling import RATE_HZ, smooth
from gaitwatch.gait.walks.joints.series import FORWARD, JointSeries
from gaitwatch.gait.walks.step import SIDES, Step


@dataclass(frozen=True, slots=True)
class Strike(Step):
    contact_s: float
    """When the heel lands. Strides are cut at `time_s`, which any view and sensor shows."""


def next_strike(series: JointSeries, last: Strike | None, final: bool) -> Strike | None:
    """The first strike after `last`. If no more frames will come, it need not be seen to pass."""
    lead = smooth(series.lead_m, P.lead_smoothing_s) / series.leg_m
    start = int(np.searchsorted(series.time_s, last.time_s)) if last else 0
    strikes = []
    for side in [1 - last.side] if last else range(len(SIDES)):
        ahead = lead if SIDES[side] == "right" else -lead
        peak = _first_peak(ahead, start, must_rise=last is not None, final=final)
        if peak is not None and (offset := _offset(ahead, peak)) is not None:
            time_s = float(series.time_s[peak] + offset / RATE_HZ)
            time_s = max(time_s, last.time_s + P.min_step_s) if last else time_s
            strikes.append(Strike(time_s, side, _contact_s(series, side, time_s)))
    return min(strikes, key=lambda strike: strike.time_s, default=None)


def _first_peak(ahead: np.ndarray, start: int, must_rise: bool, final: bool) -> int | None:
    """A peak that a whole swing led up to needs to fall only half a swing; any other, a whole one."""
    swing = max(P.min_swing_legs, P.min_swing_share * np.ptp(ahead))
    peak, rise, lowest = start, 0.0, np.inf
    for i, value in enumerate(ahead[start:].tolist(), start):
        lowest = min(lowest, value)
        if value > ahead[peak] or (must_rise and rise < P.min_swing_legs / 2):
            peak, rise = i, value - lowest
        elif ahead[peak] - value > (swing / 2 if rise > swing else swing):
            return peak
    return peak if final and rise > swing else None


def _offset(ahead: np.ndarray, peak: int) -> float | None:
    """Where between frames the peak lies; None if it is only where the frames cut a swing short."""
    if 0 < peak < len(ahead) - 1:
        return float(np.clip(_vertex(ahead, peak), -0.5, 0.5))
    speed = np.abs(np.diff(ahead))
    edge = speed[: P.edge_frames] if peak == 0 else speed[-P.edge_frames :]
    return 0.0 if edge.mean() < P.edge_speed_share * speed.max() else None


def _contact_s(series: JointSeries, side: int, apart_s: float) -> float:
    """Some 45 ms before `apart_s`, when that side is farthest ahead; that stands if the view shows no more.

    A swinging foot slows to the pelvis' speed just before it lands, and to the other foot's just after.
    Contact is taken to be where its speed is midway between the two.
    """
    reach = series.joints[:, ANKLES, FORWARD]
    start_s, end_s = apart_s - P.contact_before_s, apart_s + P.contact_after_s
    near = np.flatnonzero((start_s < series.time_s) & (series.time_s < end_s))
    ahead, time_s = reach[near, side] - reach[near, 1 - side] / 2, series.time_s[near]
    if len(near) < 3 or not 0 < (peak := int(np.argmax(ahead))) < len(near) - 1:
        return apart_s
    return float(time_s[peak] + _vertex(ahead, peak) * (time_s[1] - time_s[0]))


def _vertex(values: np.ndarray, peak: int) -> float:
    """The top of the parabola through a peak and its neighbours, in frames from the peak."""
    before, top, after = values[peak - 1 : peak + 2]
    return (after - before) / (2 * max(2 * top - before - after, 1e-9))
