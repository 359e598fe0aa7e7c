"""Which strides may be judged. Starting, stopping, turning and bad tracking look uneven in anyone."""

import numpy as np

from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.walks.skeletons.cleaning import coverage
from gaitwatch.gait.walks.skeletons.events import Strike
from gaitwatch.gait.walks.skeletons.posture import UP, Posture

TOO_FEW = "too few steps"
MISSING = "too many missing frames"
OCCLUDED = "occluded"
POOR_TRACKING = "poor tracking"
UNSTEADY = "no steady stride"
TURNING = "turning"

_LEAST_COVERAGE = 0.6
_MOST_GUESSED = 0.6
_MOST_JITTER_LEGS = 0.035
_LEAST_HIP_HEIGHT_LEGS = 0.78
"""Lower hips are those of someone seated, or of a skeleton that the sensor has fitted to furniture."""
_SHORTEST_STRIDE_S = 0.6
_LEAST_RANGE_LEGS = 0.35
_LEAST_FUNDAMENTAL = 0.6
"""The share of the lead's variance that one cycle a stride explains."""
_MOST_MISMATCH = 0.35
"""A steady stride ends as it began: its lead differs by at most this share of its range."""
_MOST_UNEVEN_STEPS = 3.0
_SHARPEST_BEND_COSINE = 0.5
_LEAST_PART_OF_STRIDE = 0.7
_LEAST_STEP_SHARE = 0.15


def obstacle(stride: Posture, strikes: list[Strike], guessed: float) -> str | None:
    """Why the stride between three strikes cannot be judged, if anything."""
    return _unseen(stride, guessed) or (TURNING if _is_turning(stride) else unsteady(stride, strikes))


def is_most_of_a_stride(part: Posture, step_s: float, guessed: float) -> bool:
    unfit = part.in_place or _unseen(part, guessed) or _is_turning(part)
    return not unfit and shows_both_feet_ahead(part, step_s)


def shows_both_feet_ahead(part: Posture, step_s: float) -> bool:
    """With no third strike to show steadiness, each foot must be seen clearly ahead, as in no first step."""
    lead = part.lead_m
    return bool(
        np.ptp(part.time_s) >= max(_SHORTEST_STRIDE_S, _LEAST_PART_OF_STRIDE * 2 * step_s)
        and np.ptp(lead) >= _LEAST_RANGE_LEGS * part.leg_m
        and min(lead.max(), -lead.min()) >= _LEAST_STEP_SHARE * np.ptp(lead)
    )


def _unseen(stride: Posture, guessed: float) -> str | None:
    if coverage(stride.seen_s, stride.time_s[0], stride.time_s[-1]) < _LEAST_COVERAGE:
        return MISSING
    if guessed > _MOST_GUESSED:
        return OCCLUDED
    hip_height_legs = -stride.joints[:, ANKLES, UP].mean() / stride.leg_m
    return (
        POOR_TRACKING
        if stride.jitter_legs > _MOST_JITTER_LEGS or hip_height_legs < _LEAST_HIP_HEIGHT_LEGS
        else None
    )


def unsteady(stride: Posture, strikes: list[Strike]) -> str | None:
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
    return None if steady else UNSTEADY


def _is_turning(stride: Posture) -> bool:
    start, middle, end = stride.pelvis[[0, len(stride.pelvis) // 2, -1]]
    before, after = middle - start, end - middle
    limit = _SHARPEST_BEND_COSINE * np.linalg.norm(before) * np.linalg.norm(after)
    return not stride.in_place and bool(before @ after < limit)
