"""One stride as a slice: its timing, and how each leg and the trunk move in each phase.

Sensors disagree about where a hip or a shoulder is, so a curve counts by how it differs from its own mean and
from the other side's. Only the carriage is absolute. Lengths are in leg lengths and times in strides, so no
score sees the walker's size or pace. Feet are left out: depth sensors rarely see them well.
"""

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.walks.joints.features import (
    arm_swing_legs,
    finite_only,
    phase_features,
    stance_width_legs,
)
from gaitwatch.gait.walks.joints.harmonics import harmonic_pairs, normalise_cycle
from gaitwatch.gait.walks.joints.series import FORWARD, OUTWARD, RIGHT, UP, JointSeries, tilt_deg
from gaitwatch.gait.walks.skeletons.angles import joint_angles_deg
from gaitwatch.gait.walks.skeletons.parameters import SKELETON as P
from gaitwatch.gait.walks.step import sided

_GRAVITY_MPS2 = 9.81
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


def stride_features(stride: JointSeries) -> Features:
    lead = stride.lead_m / stride.leg_m
    legs, trunk = _leg_curves(stride), _trunk_curves(stride)
    cycles = {name: normalise_cycle(curve) for name, curve in (legs | trunk).items() if name in _RHYTHMIC}
    return (
        {"tracking_noise": stride.jitter_legs}
        | phase_features(lead, legs, trunk)
        | sided(harmonic_pairs(normalise_cycle(lead), cycles))
        | _posture_features(stride, legs["forward_knee_bend"], trunk["forward_lean"])
    )


def _posture_features(stride: JointSeries, knee_bend: np.ndarray, lean: np.ndarray) -> Features:
    """Steady postures."""
    joints, lead = stride.joints / stride.leg_m, stride.lead_m / stride.leg_m
    swings = np.ptp(stride.time_s) * np.sqrt(_GRAVITY_MPS2 / stride.leg_m)
    postures = {
        "stoop_deg": lean.mean(),
        "knee_bend_in_stance_deg": knee_bend.min(axis=0).mean(),
        "knee_bend_on_landing_deg": knee_bend[[lead.argmin(), lead.argmax()], [0, 1]].mean(),
        "stance_width_legs": stance_width_legs(joints),
        "arm_swing_legs": arm_swing_legs(joints),
        # Healthy people keep step length over cadence at any speed (Sekiya and Nagasaki, 1998).
        "cadence_for_step_length_ratio": 1 / (np.ptp(lead) * swings),
    }
    return finite_only(postures)


def _leg_curves(stride: JointSeries) -> dict[str, np.ndarray]:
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


def _trunk_curves(stride: JointSeries) -> dict[str, np.ndarray]:
    """Curves whose one side says all about the other, so that two phases are enough."""
    joints, angles = stride.joints / stride.leg_m, joint_angles_deg(stride)
    hips, shoulders, knees, ankles = (
        joints[:, p] - joints[:, p[::-1]] for p in (HIPS, SHOULDERS, KNEES, ANKLES)
    )
    rise = stride.pelvis @ stride.axes[UP]
    rise = rise - np.linspace(rise[0], rise[-1], len(rise))
    if np.ptp(stride.pelvis, axis=0).max() < P.still_pelvis_m:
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
