"""Joint angles and positions over time. Each curve is (frames, 2): left, then right."""

import numpy as np

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, SHOULDERS
from gaitwatch.gait.walks.joints.series import FORWARD, OUTWARD, RIGHT, UP, JointSeries, tilt_deg


def angle_deg(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Kozlow et al. 2018, Eq. 3, as it is meant: arccos(u·v / |u||v|)."""
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(u, v), axis=-1), (u * v).sum(axis=-1)))


def joint_angles_deg(series: JointSeries) -> dict[str, np.ndarray]:
    """Knee and ankle are the angles between their bones. The rest are against the walker's upright."""
    joints = series.joints
    thigh, shank = joints[:, KNEES] - joints[:, HIPS], joints[:, ANKLES] - joints[:, KNEES]
    trunk = joints[:, SHOULDERS].mean(axis=1, keepdims=True)
    return {
        "knee_flexion": angle_deg(thigh, shank),
        "ankle_flexion": angle_deg(shank, joints[:, FEET] - joints[:, ANKLES]) - 90,
        "hip_flexion": tilt_deg(thigh[..., FORWARD], -thigh[..., UP]),
        "hip_abduction": tilt_deg(thigh[..., RIGHT] * OUTWARD, -thigh[..., UP]),
        "trunk_lean": tilt_deg(trunk[..., RIGHT] * OUTWARD, trunk[..., UP]),
        "trunk_pitch": tilt_deg(trunk[..., FORWARD], trunk[..., UP]).repeat(2, axis=1),
    }
