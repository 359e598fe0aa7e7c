"""Heel strikes: the moments at which one ankle is farthest ahead of the other."""

from dataclasses import dataclass

import numpy as np

from gait.skeleton.cleaning import RATE_HZ, smoothed
from gait.skeleton.posture import Posture

SIDES = ("left", "right")
_SMOOTHING_S = 0.07
_SHORTEST_STEP_S = 0.22
_LEAST_SWING_LEGS = 0.22
"""How far the lead must move between two strikes, in leg lengths."""
_RETREAT_SHARE = 0.2
"""A peak is a strike once the lead has fallen back by this share of its range."""
_FLAT_SHARE = 0.5
"""At the edge of a recording, a lead this much slower than its fastest is taken to be at its peak."""


@dataclass(frozen=True)
class Strike:
    time_s: float
    side: int
    """An index into SIDES."""


def next_strike(posture: Posture, last: Strike | None, final: bool) -> Strike | None:
    """The first strike after `last`. If no more frames will come, it need not be seen to pass."""
    lead = smoothed(posture.lead_m, _SMOOTHING_S) / posture.leg_m
    if last:
        return _peak(posture.time_s, lead, 1 - last.side, last.time_s, final)
    strikes = (_peak(posture.time_s, lead, side, None, final) for side in range(len(SIDES)))
    return min(filter(None, strikes), key=lambda strike: strike.time_s, default=None)


def _peak(
    time_s: np.ndarray, lead: np.ndarray, side: int, after_s: float | None, final: bool
) -> Strike | None:
    ahead = lead if side else -lead
    start = 0 if after_s is None else int(np.searchsorted(time_s, after_s))
    swing = max(_LEAST_SWING_LEGS, 2 * _RETREAT_SHARE * np.ptp(lead))
    retreat = swing if after_s is None else swing / 2
    speed = np.abs(np.diff(ahead))
    peak, lowest = start, np.inf
    for i in range(start, len(ahead)):
        lowest = min(lowest, ahead[i])
        if ahead[i] > ahead[peak] or (
            after_s is not None and ahead[peak] - ahead[start : peak + 1].min() < swing
        ):
            peak = i
        elif ahead[peak] - ahead[i] > retreat:
            break
    else:
        if not final or after_s is None or peak >= len(ahead) or ahead[peak] - lowest < swing:
            return None
    if peak in (0, len(ahead) - 1):
        edge = speed[:3] if peak == 0 else speed[-3:]
        if edge.mean() > _FLAT_SHARE * speed.max():
            return None
        peak_s = time_s[peak]
    else:
        before, top, after = ahead[peak - 1 : peak + 2]
        shift = (after - before) / (2 * max(2 * top - before - after, 1e-9))
        peak_s = time_s[peak] + np.clip(shift, -0.5, 0.5) / RATE_HZ
    if after_s is not None:
        peak_s = max(peak_s, after_s + _SHORTEST_STEP_S)
    return Strike(float(peak_s), side)
