"""One stride in a picture as a slice: the phases of the curves that this view shows.

Each curve keeps only its first few harmonics, and all are taken from the pelvis, in legs and in strides. So
no feature sees the frame rate, the pace, the size in pixels or a shaking camera. Only `tracking_noise` does,
and it can only weaken a slice.
"""

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, SHOULDERS
from gaitwatch.gait.walks.joints.features import (
    arm_swing_legs,
    finite_only,
    phase_features,
    stance_width_legs,
)
from gaitwatch.gait.walks.joints.harmonics import harmonic_pairs, normalise_cycle
from gaitwatch.gait.walks.joints.series import FORWARD, OUTWARD, RIGHT, UP, tilt_deg
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P
from gaitwatch.gait.walks.keypoints.series import JointSeries2D
from gaitwatch.gait.walks.step import sided

Curves = dict[str, np.ndarray]


def keypoint_features(stride: JointSeries2D) -> Features:
    lead, joints = normalise_cycle(stride.lead), normalise_cycle(stride.joints)
    legs, trunk = _from_the_front(joints) if stride.along else _from_the_side(joints)
    return (
        phase_features(lead, legs, trunk)
        | sided(harmonic_pairs(lead, legs | trunk))
        | _posture_features(stride, joints)
        | _view_features(stride)
    )


def _view_features(stride: JointSeries2D) -> Features:
    sin, cos = (float(f(np.radians(stride.angle_deg))) for f in (np.sin, np.cos))
    return sided({"view_nearness": OUTWARD * stride.near_side * sin}) | {
        "view_toward": cos if stride.toward else -cos,
        "view_angle_deg": stride.angle_deg,
        "tracking_noise": _tracking_noise(stride, sin),
    }


def _tracking_noise(stride: JointSeries2D, side_on: float) -> float:
    """In legs: the joints' jitter, and the less visible errors of few pixels, few frames and a crowd."""
    jitter = np.hypot(stride.noise_legs, P.blur_px / stride.leg_px) / (1 + P.side_noise_ratio * side_on)
    sparse = max(P.enough_frames / len(stride.seen_s) - 1, 0)
    # From the side a trunk keeps its length, unless the pose network has lost the head.
    trunk = np.linalg.norm(stride.joints[:, SHOULDERS].mean(axis=1), axis=1)
    stretch = side_on * np.fmax(trunk.std() - P.usual_stretch_legs, 0)
    unsure = P.unsure_noise_legs * stride.unsure
    return float(np.linalg.norm([jitter, stretch, P.sparse_noise_legs * sparse, unsure]))


def side_angles_deg(joints: np.ndarray) -> Curves:
    thigh, shank = joints[:, KNEES] - joints[:, HIPS], joints[:, ANKLES] - joints[:, KNEES]
    trunk = joints[:, SHOULDERS].mean(axis=1, keepdims=True)
    hip, shank_angle = (tilt_deg(bone[..., FORWARD], -bone[..., UP]) for bone in (thigh, shank))
    return {
        "knee_flexion": hip - shank_angle,
        "hip_flexion": hip,
        "trunk_pitch": tilt_deg(trunk[..., FORWARD], trunk[..., UP]).repeat(2, axis=1),
    }


def front_angles_deg(joints: np.ndarray) -> Curves:
    thigh, trunk = joints[:, KNEES] - joints[:, HIPS], joints[:, SHOULDERS].mean(axis=1, keepdims=True)
    return {
        "hip_abduction": tilt_deg(thigh[..., RIGHT] * OUTWARD, -thigh[..., UP]),
        "trunk_lean": tilt_deg(trunk[..., RIGHT] * OUTWARD, trunk[..., UP]),
    }


def _from_the_side(joints: np.ndarray) -> tuple[Curves, Curves]:
    angles, legs = side_angles_deg(joints), joints[:, ANKLES] - joints[:, HIPS]
    return {
        "hip_flexion": angles["hip_flexion"],
        "knee_flexion": angles["knee_flexion"],
        "shank_angle": angles["hip_flexion"] - angles["knee_flexion"],
        "leg_extension": np.linalg.norm(legs, axis=2),
        "foot_reach": joints[:, ANKLES, FORWARD],
    }, {
        "foot_clearance": _above_the_other(joints[:, ANKLES]),
        "forward_lean": angles["trunk_pitch"],
        "shoulder_rise": _above_the_other(joints[:, SHOULDERS]),
    }


def _from_the_front(joints: np.ndarray) -> tuple[Curves, Curves]:
    angles, feet = front_angles_deg(joints), joints[:, ANKLES].mean(axis=1, keepdims=True)
    hips, shoulders = (joints[:, pair] - joints[:, pair[::-1]] for pair in (HIPS, SHOULDERS))
    return {
        "hip_abduction": angles["hip_abduction"],
        "outward_foot_swing": joints[:, ANKLES, RIGHT] * OUTWARD,
        "foot_height": joints[:, ANKLES, UP],
        "knee_height": joints[:, KNEES, UP],
    }, {
        "sideways_lean": angles["trunk_lean"],
        "sideways_sway": (joints[:, SHOULDERS].mean(axis=1, keepdims=True) - feet)[..., RIGHT] * OUTWARD,
        "hip_hike": tilt_deg(hips[..., UP], np.abs(hips[..., RIGHT])),
        "shoulder_hike": tilt_deg(shoulders[..., UP], np.abs(shoulders[..., RIGHT])),
    }


def _above_the_other(pair: np.ndarray) -> np.ndarray:
    return (pair - pair[:, ::-1])[..., UP]


def _posture_features(stride: JointSeries2D, joints: np.ndarray) -> Features:
    """Steady postures."""
    if stride.along:
        return {"stance_width_legs": stance_width_legs(joints)}
    angles = side_angles_deg(joints)
    postures = {
        "stoop_deg": angles["trunk_pitch"].mean(),
        "knee_bend_in_stance_deg": angles["knee_flexion"].min(axis=0).mean(),
        "arm_swing_legs": arm_swing_legs(joints),
    }
    return finite_only(postures)
