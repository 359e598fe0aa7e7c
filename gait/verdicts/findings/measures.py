"""The body parts that features belong to, and for each the measures that a person can read."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.methods.features import is_from_joints

PARTS = {
    "timing": ("The timing of the steps", "time|pause|lateness|rhythm_of_steps"),
    "steps": ("The reach of the steps", "step_|foot_reach|foot_lead|advance"),
    "knees": ("The movement of the knees", "knee|shank|leg_extension"),
    "hips": ("The movement of the hips", "hip_(flexion|hike|turn|shift)"),
    "feet": ("The lift of the feet", "foot_(lift|clearance|height)"),
    "legs": ("The sideways swing of the legs", "outward_foot|abduction|leg_s|placement|stance_width"),
    "bounce": ("The rise and fall of the body", "head_rise|jolt|pelvis_rise|body_height"),
    "trunk": ("The movement of the trunk", "lean|sway|shoulder|stoop|head_offset"),
    "arms": ("The swing of the arms", "arm_swing"),
}
"""For each, what to call it, and a pattern for its features. The first that matches has the feature."""

_SIDE_ON_DEG = 60
_SPAN = 2 * math.sqrt(2)  # from lowest to highest, in standard deviations of a sine wave


@cache
def part_of(feature: str) -> str | None:
    if re.search("kozlow_|okusa_|view_", feature):
        return None
    return next((part for part, (_, pattern) in PARTS.items() if re.search(pattern, feature)), None)


def seen_as(features: Features) -> str:
    """Each way of seeing a walk has its own features, and its own usual ranges."""
    if is_from_joints(features):
        if "stoop_deg" not in features:
            return "front"
        return "slant" if features["view_angle_deg"] < _SIDE_ON_DEG else "side"
    return "outline" if "uneven_head_rise" in features else "skeleton"


@dataclass(frozen=True)
class Measure:
    part: str
    name: str
    unit: str
    read: Callable[[Features], float]
    """Raises KeyError if the view does not show it. A sided one is positive if its words fit the left."""
    words: str
    sided: bool = False


def _percent_less(feature: str, of: Callable[[float], float] = abs) -> Callable[[Features], float]:
    def read(features: Features) -> float:
        left, right = of(features[f"left_{feature}"]), of(features[f"right_{feature}"])
        return 100 * (right - left) / max(left, right, 1e-9)

    return read


def _left_more(scale: float, *names: str) -> Callable[[Features], float]:
    return lambda features: scale * sum(features[f"left_{n}"] - features[f"right_{n}"] for n in names)


def _both(scale: float, name: str) -> Callable[[Features], float]:
    return lambda features: scale * (features[f"left_{name}"] + features[f"right_{name}"]) / 2


def _single(scale: float, name: str) -> Callable[[Features], float]:
    return lambda features: scale * features[name]


def _wave(signal: str, sign: int) -> Callable[[Features], float]:
    """An outline's wave from lowest to highest: with sign 1 what the sides share, with -1 how they differ."""
    phases = (f"{signal}_at_heel_strike", f"{signal}_in_stance")
    return lambda f: 100 * math.hypot(*(f[f"left_{name}"] + sign * f[f"right_{name}"] for name in phases))


_HEIGHT, _LEG = "% of body height", "% of leg length"
# fmt: off
MEASURES = [
    Measure("timing", "stance_time", "%", _percent_less("time_moving_ahead_share", lambda share: 1 - share),
            "Stands on the {side} leg {value} less than on the {other}", True),
    Measure("timing", "swing_time", "%", _percent_less("swing_time_share"),
            "Swings the {side} leg forward in {value} less time than the {other}", True),
    Measure("timing", "time_in_front", "%", _percent_less("time_in_front_share"),
            "Has the {side} foot in front for {value} less of the stride than the {other}", True),
    Measure("timing", "step_time", "%", _percent_less("step_time_share"),
            "Spends {value} less time on the {side} step than on the {other}", True),
    Measure("steps", "step_length", "%", _percent_less("step_length_share"),
            "Takes {value} shorter steps with the {side} leg than with the {other}", True),
    Measure("steps", "foot_reach", _HEIGHT, _left_more(-100, "step_reach"),
            "The {side} foot reaches less far ahead than the {other}, by {value} in the picture", True),
    Measure("steps", "uneven_advance", _HEIGHT, _wave("advance", -1),
            "Moves forward in surges, one a stride, of {value} in the picture"),
    Measure("knees", "knee_bend", "°", _left_more(-1, "knee_flexion", "peak_knee_flexion"),
            "Bends the {side} knee {value} less than the {other}", True),
    Measure("knees", "knee_range", "%", _percent_less("range_of_knee_flexion"),
            "Moves the {side} knee {value} less than the {other}", True),
    Measure("knees", "knees_range", "°", _both(_SPAN, "range_of_knee_flexion"),
            "The knees move through about {value}"),
    Measure("knees", "crouch", "°", _single(1, "knee_bend_in_stance_deg"),
            "The knees are bent by {value} at their straightest"),
    Measure("knees", "knee_lift", "%", _percent_less("range_of_knee_height"),
            "The {side} knee rises and falls {value} less than the {other}", True),
    Measure("hips", "thigh_swing", "%", _percent_less("range_of_hip_flexion"),
            "Swings the {side} thigh {value} less than the {other}", True),
    Measure("hips", "thighs_swing", "°", _both(_SPAN, "range_of_hip_flexion"),
            "The thighs swing through about {value}"),
    Measure("hips", "hip_tilt", "°", _left_more(0.5, "hip_hike"),
            "The hips tilt by {value}, with the {side} one higher", True),
    Measure("hips", "hip_rock", "°", _both(_SPAN, "range_of_hip_hike"),
            "The hips rock through about {value}"),
    Measure("hips", "hip_shift", _HEIGHT, _wave("hip_shift", 1), "The hips shift sideways by {value}"),
    Measure("feet", "foot_travel", "%", _percent_less("range_of_foot_height"),
            "The {side} foot rises and falls {value} less than the {other}", True),
    Measure("feet", "foot_lift", _LEG, _left_more(-100, "foot_lift", "peak_foot_lift"),
            "Lifts the {side} foot less than the {other}, by {value}", True),
    Measure("feet", "foot_clearance", _LEG, _left_more(-100, "foot_clearance", "peak_foot_clearance"),
            "Lifts the {side} foot less than the {other}, by {value}", True),
    Measure("legs", "outward_swing", _LEG, _left_more(100, "peak_outward_foot_swing"),
            "Swings the {side} foot farther out than the {other}, by {value}", True),
    Measure("legs", "outward_offset", _LEG, _left_more(100, "peak_outward_foot_offset"),
            "Swings the {side} foot farther out than the {other}, by {value}", True),
    Measure("legs", "stance_width", _LEG, _single(100, "stance_width_legs"), "The feet are {value} apart"),
    Measure("legs", "uneven_spread", _HEIGHT, _wave("leg_spread", -1),
            "The legs spread wider at every other step, by {value}"),
    Measure("bounce", "uneven_dip", _HEIGHT, _single(200, "uneven_head_rise"),
            "The head dips at every other step, by {value}"),
    Measure("bounce", "head_jolt", _HEIGHT, _single(200, "head_jolt"), "The head jolts by {value}"),
    Measure("bounce", "bounce", _LEG, _both(100 * _SPAN, "range_of_body_height"),
            "The shoulders rise and fall by about {value}"),
    Measure("trunk", "uneven_sway", _HEIGHT, _single(200, "uneven_head_sway"),
            "The head sways unevenly to the two sides, by {value}"),
    Measure("trunk", "head_sway", _HEIGHT, _wave("head_sway", 1), "The head sways sideways by {value}"),
    Measure("trunk", "lean", "°", _left_more(0.5, "sideways_lean"), "Leans {value} to the {side}", True),
    Measure("trunk", "sway", "°", _both(_SPAN, "range_of_sideways_lean"),
            "The trunk sways sideways through about {value}"),
    Measure("trunk", "pitch", "°", _both(_SPAN, "range_of_forward_lean"),
            "The trunk rocks forward and back through about {value}"),
    Measure("trunk", "stoop", "°", _single(1, "stoop_deg"), "The trunk leans forward by {value}"),
    Measure("arms", "arm_swing", _LEG, _single(100 * _SPAN, "arm_swing_legs"),
            "The freer arm swings through about {value}"),
]
# fmt: on
