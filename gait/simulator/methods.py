"""The two ways to pose the optimisation: the paper's, and the default.

Costs are dimensionless: lengths in statures, forces in body weights, time in `Body.time_scale_s`. One set of
cost factors therefore serves every body and speed.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from gaitwatch.gait.simulator.body import ANGLES

_POSTURE_CARE = 0.1
"""What is left of the costs on the posture of trunk and hips, in a limp of severity 1."""


def per_angle(values: dict[str, float], otherwise: float) -> np.ndarray:
    """A value for each of `ANGLES`, from keys that name one angle or the joint on both sides."""
    return np.array([values.get(name, values.get(name.split("_", 1)[1], otherwise)) for name in ANGLES])


@dataclass(frozen=True)
class Method:
    knots: int
    upright: float
    """Weight of the trunk's lean, against 1 for the squared torques."""
    upright_as_printed: float = 0.0
    """Weight of Eq. 2 as it stands, which also rewards a long step."""
    effort: dict[str, float] = field(default_factory=dict)
    """Weight of each joint's squared torque, where it is not 1."""
    push_off: bool = False
    """Whether the trailing foot and the joints may give impulses in double support."""
    impulse: float = 0.0
    """Weight of the ground's squared impulses."""
    acceleration: float = 0.0
    """Weight of the squared joint accelerations."""
    jolt: float = 0.0
    """Weight of the squared jumps of the joint rates in double support."""
    stiffness: dict[str, float] = field(default_factory=dict)
    """Weight of each joint's squared distance from `REST_DEG`."""
    toe_clearance: float = 0.008
    """Least height of the sole in mid-swing, in statures."""
    heel_lift: float = 0.0
    """Least height of the heel early in swing, in statures at a relative speed of 1."""

    def relaxed(self, severity: float) -> "Method":
        """Someone who limps cares less for posture, which leaves room to lean, hitch a hip or swing wide."""
        care = _POSTURE_CARE**severity
        stiffness = {
            name: weight * (care if "hip" in name else 1.0) for name, weight in self.stiffness.items()
        }
        return replace(self, upright=self.upright * care, stiffness=stiffness)


REST_DEG = {"hip_adduction": 3.5, "ankle_inversion": -2.0, "shoulder_abduction": 8.0, "elbow_flexion": 25.0}

METHODS = {
    "paper": Method(knots=4, upright=1.0, upright_as_printed=0.0045),
    "push-off": Method(
        knots=5,
        upright=1.0,
        effort={
            "hip_adduction": 0.3,
            "ankle_flexion": 0.3,
            "trunk_rotation": 3.0,
            "shoulder_flexion": 5.0,
            "shoulder_abduction": 10.0,
            "elbow_flexion": 3.0,
        },
        push_off=True,
        impulse=0.007,
        acceleration=2e-7,
        jolt=2e-5,
        stiffness={
            "hip_adduction": 0.2,
            "hip_rotation": 0.03,
            "ankle_inversion": 0.015,
            "swing_ankle_flexion": 0.002,
            "trunk_rotation": 0.04,
            "shoulder_flexion": 0.0003,
            "shoulder_abduction": 0.003,
            "elbow_flexion": 0.00005,
        },
        heel_lift=0.14,
    ),
}
DEFAULT_METHOD = "push-off"
