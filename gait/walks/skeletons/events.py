"""Heel strikes: the moments at which one ankle is farthest ahead of the other."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.walks.skeletons.cleaning import RATE_HZ, smoothed
from gaitwatch.gait.walks.skeletons.contact import contact_s
from gaitwatch.gait.walks.skeletons.posture import Posture

SIDES = ("left", "right")
_SMOOTHING_S = 0.07
_SHORTEST_STEP_S = 0.22
_LEAST_SWING_LEGS = 0.22
_SWING_SHARE = 0.4
"""A swing moves the lead by this share of its recent range, and by at least _LEAST_SWING_LEGS."""
_EDGE_FRAMES = 3
_FLAT_SHARE = 0.5
"""At the edge of a recording, a lead this much slower than its fastest is taken to be at its peak."""


@dataclass(frozen=True)
class Strike:
    time_s: float
    side: int
    """An index into SIDES."""
    contact_s: float
    """When the heel lands. Strides are cut at `time_s`, which any view and sensor shows."""


def next_strike(posture: Posture, last: Strike | None, final: bool) -> Strike | None:
    """The first strike after `last`. If no more frames will come, it need not be seen to pass."""
    lead = smoothed(posture.lead_m, _SMOOTHING_S) / posture.leg_m
    start = int(np.searchsorted(posture.time_s, last.time_s)) if last else 0
    strikes = []
    for side in [1 - last.side] if last else range(len(SIDES)):
        ahead = lead if SIDES[side] == "right" else -lead
        peak = _first_peak(ahead, start, must_rise=last is not None, final=final)
        if peak is not None and (offset := _offset(ahead, peak)) is not None:
            time_s = float(posture.time_s[peak] + offset / RATE_HZ)
            time_s = max(time_s, last.time_s + _SHORTEST_STEP_S) if last else time_s
            strikes.append(Strike(time_s, side, contact_s(posture, side, time_s)))
    return min(strikes, key=lambda strike: strike.time_s, default=None)


def _first_peak(ahead: np.ndarray, start: int, must_rise: bool, final: bool) -> int | None:
    """A peak that a whole swing led up to needs to fall only half a swing; any other, a whole one."""
    swing = max(_LEAST_SWING_LEGS, _SWING_SHARE * np.ptp(ahead))
    peak, rise, lowest = start, 0.0, np.inf
    for i, value in enumerate(ahead[start:].tolist(), start):
        lowest = min(lowest, value)
        if value > ahead[peak] or (must_rise and rise < _LEAST_SWING_LEGS / 2):
            peak, rise = i, value - lowest
        elif ahead[peak] - value > (swing / 2 if rise > swing else swing):
            return peak
    return peak if final and rise > swing else None


def _offset(ahead: np.ndarray, peak: int) -> float | None:
    """Where between frames the peak lies; None if it is only where the frames cut a swing short."""
    if 0 < peak < len(ahead) - 1:
        before, top, after = ahead[peak - 1 : peak + 2]
        return float(np.clip((after - before) / (2 * max(2 * top - before - after, 1e-9)), -0.5, 0.5))
    speed = np.abs(np.diff(ahead))
    edge = speed[:_EDGE_FRAMES] if peak == 0 else speed[-_EDGE_FRAMES:]
    return 0.0 if edge.mean() < _FLAT_SHARE * speed.max() else None
