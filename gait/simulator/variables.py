"""The paper's salient variables (section III-B), over a stride of a solved cycle."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.joints import Joint
from gaitwatch.gait.simulator.cycle import Cycle
from gaitwatch.gait.simulator.walk import follow

STRIDE_POINTS = 100
_DIFFERENCE_S = 1e-4


@dataclass(frozen=True)
class Profile:
    """A mean stride, simulated or recorded. It starts as the right foot comes to bear the weight alone."""

    curves: dict[str, np.ndarray]
    """Each of `STRIDE_POINTS` values. The arm and hand are the right ones."""
    figures: dict[str, float]


def arm_angles(joints: np.ndarray, forward: np.ndarray) -> dict[str, np.ndarray]:
    """Flexion in the plane of `forward` and the vertical, from a skeleton (instants, 25, 3)."""

    def pitch_deg(upper: Joint, lower: Joint) -> np.ndarray:
        limb = joints[:, lower] - joints[:, upper]
        return np.degrees(np.arctan2(limb @ forward, -limb[:, 1]))

    upper_arm = pitch_deg(Joint.ShoulderRight, Joint.ElbowRight)
    trunk = (
        pitch_deg(Joint.ShoulderRight, Joint.HipRight) + pitch_deg(Joint.ShoulderLeft, Joint.HipLeft)
    ) / 2
    return {
        "shoulder_flexion_deg": upper_arm - trunk,
        "elbow_flexion_deg": pitch_deg(Joint.ElbowRight, Joint.WristRight) - upper_arm,
    }


def curve_figures(curves: dict[str, np.ndarray]) -> dict[str, float]:
    """The range of each curve, and the three measures of the hand's vertical acceleration (Eq. 3)."""
    ranges = {
        "shoulder_flexion_deg": "shoulder_arc_deg",
        "elbow_flexion_deg": "elbow_arc_deg",
        "com_vertical_m": "com_vertical_range_m",
        "com_lateral_m": "com_lateral_range_m",
        "hand_acceleration_mps2": "hand_acceleration_range_mps2",
    }
    figures = {name: float(np.ptp(curves[curve])) for curve, name in ranges.items() if curve in curves}
    if (hand := curves.get("hand_acceleration_mps2")) is not None:
        figures["hand_acceleration_magnitude_mps2"] = float(np.abs(hand).mean())
        figures["hand_acceleration_variance_m2ps4"] = float(hand.var())
    return figures


def simulated_profile(cycle: Cycle) -> Profile:
    """The hand's acceleration is that of single support: at the impact it is infinite."""
    right, left = cycle.step_on("right"), cycle.step_on("left")
    time_s = (np.arange(STRIDE_POINTS) + 0.5) / STRIDE_POINTS * cycle.duration_s
    time_s[np.abs(time_s - right.duration_s) <= _DIFFERENCE_S] += 3 * _DIFFERENCE_S
    joints, centre = follow(cycle, time_s)
    earlier, later = (follow(cycle, time_s + shift_s)[0] for shift_s in (-_DIFFERENCE_S, _DIFFERENCE_S))
    curves = {
        **arm_angles(joints, np.array([1.0, 0.0, 0.0])),
        "com_vertical_m": centre[:, 1] - centre[:, 1].mean(),
        "com_lateral_m": centre[:, 2] - centre[:, 2].mean(),
        "hand_acceleration_mps2": (earlier - 2 * joints + later)[:, Joint.HandRight, 1] / _DIFFERENCE_S**2,
    }
    figures = {
        "speed_mps": cycle.walker.speed_mps,
        "step_length_m": cycle.stride_length_m / 2,
        "step_width_m": right.width_m,
        "cadence_spm": 120 / cycle.duration_s,
        "left_step_length_m": right.length_m,
        "right_step_length_m": left.length_m,
        "left_stance_time_s": left.duration_s,
        "right_stance_time_s": right.duration_s,
    }
    return Profile(curves, figures | curve_figures(curves))
