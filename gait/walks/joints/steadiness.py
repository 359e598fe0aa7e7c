"""Whether a stride is like those of a steady walk. Starting and stopping look uneven in anyone."""

import numpy as np

from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.joints.posture import Posture
from gaitwatch.gait.walks.joints.steps import Strike

_SHORTEST_STRIDE_S = 0.6
_LEAST_RANGE_LEGS = 0.35
_LEAST_FUNDAMENTAL = 0.6
"""The share of the lead's variance that one cycle a stride explains."""
_MOST_MISMATCH = 0.35
"""A steady stride ends as it began: its lead differs by at most this share of its range."""
_MOST_UNEVEN_STEPS = 3.0
_LEAST_PART_OF_STRIDE = 0.7
_LEAST_STEP_SHARE = 0.15


def unsteady_reason(stride: Posture, strikes: list[Strike]) -> str | None:
    lead = stride.lead_m
    steps_s = np.diff([strike.time_s for strike in strikes])
    power = np.abs(np.fft.rfft(lead[:-1])[1:]) ** 2
    steady = (
        steps_s.sum() >= _SHORTEST_STRIDE_S
        and steps_s.max() <= _MOST_UNEVEN_STEPS * steps_s.min()
        and np.ptp(lead) >= _LEAST_RANGE_LEGS * stride.leg_m
        and abs(lead[-1] - lead[0]) <= _MOST_MISMATCH * np.ptp(lead)
        and power[0] >= _LEAST_FUNDAMENTAL * power.sum()
    )
    return None if steady else reasons.NO_STEADY_STRIDE


def shows_both_feet_ahead(part: Posture, step_s: float) -> bool:
    """With no third strike to show steadiness, each foot must be seen clearly ahead, as in no first step."""
    lead = part.lead_m
    return bool(
        np.ptp(part.time_s) >= max(_SHORTEST_STRIDE_S, _LEAST_PART_OF_STRIDE * 2 * step_s)
        and np.ptp(lead) >= _LEAST_RANGE_LEGS * part.leg_m
        and min(lead.max(), -lead.min()) >= _LEAST_STEP_SHARE * np.ptp(lead)
    )
