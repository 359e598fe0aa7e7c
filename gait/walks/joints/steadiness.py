"""Whether a stride is like those of a steady walk. Starting and stopping look uneven in anyone."""

import numpy as np

from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.joints.parameters import STRIDE as P
from gaitwatch.gait.walks.joints.series import JointSeries
from gaitwatch.gait.walks.joints.steps import Strike


def unsteady_reason(stride: JointSeries, strikes: list[Strike]) -> str | None:
    lead = stride.lead_m
    steps_s = np.diff([strike.time_s for strike in strikes])
    power = np.abs(np.fft.rfft(lead[:-1])[1:]) ** 2
    steady = (
        steps_s.sum() >= P.min_stride_s
        and steps_s.max() <= P.max_step_ratio * steps_s.min()
        and np.ptp(lead) >= P.min_lead_range_legs * stride.leg_m
        and abs(lead[-1] - lead[0]) <= P.max_mismatch_share * np.ptp(lead)
        and power[0] >= P.min_fundamental_share * power.sum()
    )
    return None if steady else reasons.NO_STEADY_STRIDE


def shows_both_feet_ahead(part: JointSeries, step_s: float) -> bool:
    """With no third strike to show steadiness, each foot must be seen clearly ahead, as in no first step."""
    lead = part.lead_m
    return bool(
        np.ptp(part.time_s) >= max(P.min_stride_s, P.min_partial_stride_share * 2 * step_s)
        and np.ptp(lead) >= P.min_lead_range_legs * part.leg_m
        and min(lead.max(), -lead.min()) >= P.min_partial_step_share * np.ptp(lead)
    )
