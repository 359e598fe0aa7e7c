"""One stride as a slice: its timing, and how each leg and the trunk move in each phase.

Sensors disagree about where a hip or a shoulder is, so a curve counts by how it differs from its own mean and
from the other side's. Only the carriage is absolute. Lengths are in leg lengths and times in strides, so no
score sees the walker's size or pace. Feet are left out: depth sensors rarely see them well.
"""

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.walks.skeletons.curves import OUTWARD, joint_angles_deg, tilt_deg
from gaitwatch.gait.walks.skeletons.events import SIDES
from gaitwatch.gait.walks.skeletons.posture import FORWARD, RIGHT, UP, Posture
from gaitwatch.gait.walks.skeletons.rhythm import one_cycle, rhythm

_GRAVITY_MPS2 = 9.81
_WRISTS = [Joint.WristLeft, Joint.WristRight]
_RHYTHMIC = (
    "hip_flexion",
    "forward_knee_bend",
    "foot_reach",
    "outward_foot_offset",
    "foot_lift",
    "hip_hike",
    "shoulder_hike",
    "sideways_lean",
    "forward_lean",
)
_STRIKE_SHARPNESS = 8
_SWING_SHARPNESS = 2
_STILL_PELVIS_M = 0.025
"""A pelvis that moves less than this is the origin of hip-centred coordinates."""


def stride_features(stride: Posture) -> Features:
    lead = stride.lead_m / stride.leg_m
    legs, trunk = _leg_curves(stride), _trunk_curves(stride)
    cycles = {name: one_cycle(curve) for name, curve in (legs | trunk).items() if name in _RHYTHMIC}
    return (
        {"tracking_noise": stride.jitter_legs}
        | by_phase(lead, legs, trunk)
        | sided(rhythm(one_cycle(lead), cycles))
        | _carriage(stride, legs["forward_knee_bend"], trunk["forward_lean"])
    )


def _carriage(stride: Posture, knee_bend: np.ndarray, lean: np.ndarray) -> Features:
    """Steady postures. Arms count by the one that swings more, because the other may carry something."""
    joints, lead = stride.joints / stride.leg_m, stride.lead_m / stride.leg_m
    swings = np.ptp(stride.time_s) * np.sqrt(_GRAVITY_MPS2 / stride.leg_m)
    carriage = {
        "stoop_deg": lean.mean(),
        "knee_bend_in_stance_deg": knee_bend.min(axis=0).mean(),
        "knee_bend_on_landing_deg": knee_bend[[lead.argmin(), lead.argmax()], [0, 1]].mean(),
        "stance_width_legs": np.diff(joints[:, ANKLES, RIGHT], axis=1).mean(),
        "arm_swing_legs": np.fmax(*(joints[:, _WRISTS] - joints[:, SHOULDERS])[..., FORWARD].std(axis=0)),
        # Healthy people keep step length over cadence at any speed (Sekiya and Nagasaki, 1998).
        "cadence_for_step_length_ratio": 1 / (np.ptp(lead) * swings),
    }
    return {name: float(value) for name, value in carriage.items() if np.isfinite(value)}


def by_phase(right_lead: np.ndarray, legs: dict[str, np.ndarray], trunk: dict[str, np.ndarray]) -> Features:
    """Every array here has one column for each side, so a mirrored walk gives mirrored features."""
    lead = right_lead[:, None] * OUTWARD
    progress = (lead - lead.min(axis=0)) / np.ptp(lead, axis=0)
    pace = np.gradient(progress, axis=0) * len(lead)
    swinging = np.maximum(pace, 0)
    swing, strike = swinging * progress * (1 - progress), progress**_STRIKE_SHARPNESS
    phases = {"in_swing": swing, "at_heel_strike": strike}
    other_legs = {"in_stance": swing[:, ::-1], "at_push_off": strike[:, ::-1]}
    pairs = {
        "step_length_share": lead.max(axis=0) / np.ptp(lead, axis=0),
        "step_length_legs": lead.max(axis=0),
        "swing_time_share": swinging.mean(axis=0) ** 2 / (swinging**2).mean(axis=0),
        "time_moving_ahead_share": (1 + np.tanh(_SWING_SHARPNESS * pace)).mean(axis=0) / 2,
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


def sided(pairs: dict[str, np.ndarray]) -> Features:
    return {
        f"{side}_{name}": value
        for name, pair in pairs.items()
        if np.isfinite(pair).all()
        for side, value in zip(SIDES, pair.tolist(), strict=True)
    }


def _mean(curve: np.ndarray, weight: np.ndarray) -> np.ndarray:
    return (curve * weight).sum(axis=0) / (weight.sum(axis=0) + np.finfo(float).tiny)


def _leg_curves(stride: Posture) -> dict[str, np.ndarray]:
    joints, angles = stride.joints / stride.leg_m, joint_angles_deg(stride)
    ankles = joints[:, ANKLES]
    shank = ankles - joints[:, KNEES]
    shank_swing = tilt_deg(shank[..., FORWARD], -shank[..., UP])
    return {
        "hip_flexion": angles["hip_flexion"],
        "knee_flexion": angles["knee_flexion"],
        "forward_knee_bend": angles["hip_flexion"] - shank_swing,
        "shank_angle": shank_swing,
        "leg_extension": np.linalg.norm(ankles - joints[:, HIPS], axis=2),
        "foot_reach": ankles[..., FORWARD],
        "outward_foot_offset": ankles[..., RIGHT] * OUTWARD,
    }


def _trunk_curves(stride: Posture) -> dict[str, np.ndarray]:
    """Curves whose one side says all about the other, so that two phases are enough."""
    joints, angles = stride.joints / stride.leg_m, joint_angles_deg(stride)
    hips, shoulders, knees, ankles = (
        joints[:, p] - joints[:, p[::-1]] for p in (HIPS, SHOULDERS, KNEES, ANKLES)
    )
    rise = stride.pelvis @ stride.axes[UP]
    rise = rise - np.linspace(rise[0], rise[-1], len(rise))
    if np.ptp(stride.pelvis, axis=0).max() < _STILL_PELVIS_M:
        rise[:] = np.nan
    height = joints[:, SHOULDERS, UP].mean(axis=1) - joints[:, ANKLES, UP].min(axis=1)
    nod = joints[:, Joint.Head, FORWARD] - joints[:, SHOULDERS, FORWARD].mean(axis=1)
    return {
        "foot_lift": ankles[..., UP],
        "knee_lift": knees[..., UP],
        "hip_hike": tilt_deg(hips[..., UP], np.hypot(hips[..., RIGHT], hips[..., FORWARD])),
        "shoulder_hike": tilt_deg(
            shoulders[..., UP], np.hypot(shoulders[..., RIGHT], shoulders[..., FORWARD])
        ),
        "hip_turn": tilt_deg(hips[..., FORWARD], np.abs(hips[..., RIGHT])),
        "shoulder_turn": tilt_deg(shoulders[..., FORWARD], np.abs(shoulders[..., RIGHT])),
        "sideways_head_offset": joints[:, [Joint.Head], RIGHT] * OUTWARD,
        "forward_head_offset": np.column_stack([nod, nod]),
        "sideways_lean": angles["trunk_lean"],
        "forward_lean": angles["trunk_pitch"],
        "body_height": np.column_stack([height, height]),
        "pelvis_rise": np.column_stack([rise, rise]) / stride.leg_m,
    }
