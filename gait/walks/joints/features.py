"""How each curve of a stride moves in each of its phases."""

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.joints import ANKLES, SHOULDERS, Joint
from gaitwatch.gait.walks.joints.parameters import STRIDE as P
from gaitwatch.gait.walks.joints.series import FORWARD, OUTWARD, RIGHT
from gaitwatch.gait.walks.step import sided

_WRISTS = [Joint.WristLeft, Joint.WristRight]


def phase_features(
    right_lead: np.ndarray, legs: dict[str, np.ndarray], trunk: dict[str, np.ndarray]
) -> Features:
    """Every array here has one column for each side, so a mirrored walk gives mirrored features."""
    lead = right_lead[:, None] * OUTWARD
    progress = (lead - lead.min(axis=0)) / np.ptp(lead, axis=0)
    pace = np.gradient(progress, axis=0) * len(lead)
    swinging = np.maximum(pace, 0)
    swing, strike = swinging * progress * (1 - progress), progress**P.strike_exponent
    phases = {"in_swing": swing, "at_heel_strike": strike}
    other_legs = {"in_stance": swing[:, ::-1], "at_push_off": strike[:, ::-1]}
    pairs = {
        "step_length_share": lead.max(axis=0) / np.ptp(lead, axis=0),
        "step_length_legs": lead.max(axis=0),
        "swing_time_share": swinging.mean(axis=0) ** 2 / (swinging**2).mean(axis=0),
        "time_moving_ahead_share": (1 + np.tanh(P.swing_sharpness * pace)).mean(axis=0) / 2,
        "time_in_front_share": progress.mean(axis=0),
        "pause_at_heel_strike_share": strike.mean(axis=0),
        "lateness_of_swing_share": _mean(progress, swinging**2),
    }
    for curves, weights in ((legs, phases | other_legs), (trunk, phases)):
        for name, curve in curves.items():
            mean = curve.mean(axis=0)
            pairs[name] = mean - mean.mean()
            pairs[f"range_of_{name}"] = curve.std(axis=0)
            pairs[f"peak_{name}"] = curve.max(axis=0) - mean
            pairs |= {f"{name}_{phase}": _mean(curve, weight) - mean for phase, weight in weights.items()}
    return sided(pairs)


def _mean(curve: np.ndarray, weight: np.ndarray) -> np.ndarray:
    return (curve * weight).sum(axis=0) / (weight.sum(axis=0) + np.finfo(float).tiny)


def arm_swing_legs(joints: np.ndarray) -> float:
    """Of the arm that swings more, because the other may carry something."""
    return np.fmax(*(joints[:, _WRISTS] - joints[:, SHOULDERS])[..., FORWARD].std(axis=0))


def stance_width_legs(joints: np.ndarray) -> float:
    return float(np.diff(joints[:, ANKLES, RIGHT], axis=1).mean())


def finite_only(values: dict[str, float]) -> Features:
    return {name: float(value) for name, value in values.items() if np.isfinite(value)}
