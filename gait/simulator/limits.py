"""The limits of the joints and of the ground, which the paper imposes but does not state.

Rates and torques of the legs are about twice the peaks of fast walking in Schwartz, Rozumalski and Trost
(2008). Ranges are theirs too, widened because they bound a spline's control points, and at the ankle because
the stance foot stays flat. The arms' limits, the trunk's torque and the friction are our choice.
"""

from typing import NamedTuple

import numpy as np

from gaitwatch.gait.simulator.body import ANGLES, Body
from gaitwatch.gait.simulator.cycle import Limp

FRICTION = 0.7
YAW_MOMENT_NM = 0.1
"""The paper's bound."""
YAW_IMPULSE_NMS = 0.02
LEAST_SUPPORT = 0.5
"""The ground bears at least this share of the weight, which rules out take-off with room to spare."""

# As fractions of stature:
FOOT_GAP, KNEE_SPACING = 0.003, 0.05
STEP_LENGTH, STEP_WIDTH = (0.05, 0.6), (0.061, 0.14)

_STIFF_KNEE_DEG = (55.0, 8.0)
"""The most that a stiff knee bends, at severities 0 and 1."""


class JointLimit(NamedTuple):
    """For the default body; others get what is dynamically similar."""

    lowest_deg: float
    highest_deg: float
    rate_deg_s: float
    torque_nm_kg: float


_JOINTS = {
    "hip_flexion": JointLimit(-30, 55, 450, 2.0),
    "hip_adduction": JointLimit(-20, 12, 200, 1.2),
    "hip_rotation": JointLimit(-12, 12, 200, 0.6),
    "knee_flexion": JointLimit(3, 85, 700, 1.5),
    "ankle_flexion": JointLimit(-35, 35, 700, 2.5),
    "ankle_inversion": JointLimit(-20, 20, 300, 0.6),
    "rotation": JointLimit(-10, 10, 150, 0.6),
    "shoulder_flexion": JointLimit(-50, 50, 400, 0.6),
    "shoulder_abduction": JointLimit(6, 25, 200, 0.6),
    "elbow_flexion": JointLimit(10, 75, 400, 0.5),
}
_TABLE = np.array([_JOINTS[angle.split("_", 1)[1]] for angle in ANGLES], dtype=float)


def angle_range_rad(limp: Limp | None, step: int) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest of each angle. A limp's step 0 is on the bad leg, and step 1 swings it."""
    highest = _TABLE[:, 1].copy()
    if limp and limp.kind == "stiff_knee":
        knee = ANGLES.index("swing_knee_flexion" if step else "stance_knee_flexion")
        highest[knee] = np.interp(limp.severity, (0, 1), _STIFF_KNEE_DEG)
    return np.radians(_TABLE[:, 0]), np.radians(highest)


def rates_rad_s(body: Body) -> np.ndarray:
    return np.radians(_TABLE[:, 2]) * Body().time_scale_s / body.time_scale_s


def torques_nm(body: Body) -> np.ndarray:
    return _TABLE[:, 3] * body.mass_kg * body.height_m / Body().height_m
