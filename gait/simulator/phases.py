"""The costs and constraints of section II-C, for an instant of single support and for a double support.

A constraint is a margin that must not be negative, scaled to be of order one. Inputs are dimensionless:
durations in `Body.time_scale_s`, lengths in statures, and derivatives with respect to the step's phase.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from gaitwatch.gait.simulator import limits
from gaitwatch.gait.simulator.body import (
    ANGLES,
    EXCHANGE,
    MIRROR,
    PELVIS,
    SWING_FOOT,
    TRUNK,
    Body,
    link_after,
)
from gaitwatch.gait.simulator.dynamics import (
    frames,
    impact_loads,
    push_torques,
    stance_loads,
    swing_foot_twist,
)
from gaitwatch.gait.simulator.methods import REST_DEG, Method, per_angle

PER_STATURE = 20.0
"""Lengths enter margins in twentieths of the stature."""
PER_YAW_NM = 0.1

_COST_SCALE = 2000.0
_IMPULSE_UNIT = 0.1
_DOUBLE_SUPPORT_SHARE = 0.2
"""A real double support takes this share of a step. An impulse costs as if spread over that time."""
_LEAST_IMPULSE = 0.01
_CONE_SIDES = 8
_NORM_POWER = 8
_JOLT_SHARES = per_angle({"ankle_flexion": 0.1, "ankle_inversion": 0.1, "knee_flexion": 0.25}, 1.0)

# What a painful leg costs at severity 1: its squared load, torques, impulses and knee angle in swing.
_PAIN_FORCE, _PAIN_TORQUE, _PAIN_IMPULSE, _PAIN_KNEE = 0.004, 2.0, 0.05, 0.005


@dataclass(frozen=True)
class Phase:
    function: ca.Function
    """(inputs, constants) -> the cost, then the equalities, then the margins."""
    names: np.ndarray
    """What each equality and margin stands for."""
    equalities: int


def _phase(
    arguments: list[ca.SX], cost: ca.SX, equalities: dict[str, list[ca.SX]], margins: dict[str, list[ca.SX]]
) -> Phase:
    rows = {name: ca.vertcat(*parts) for name, parts in (equalities | margins).items()}
    outputs = ca.densify(ca.vertcat(_COST_SCALE * cost, *rows.values()))
    names = np.repeat(list(rows), [row.numel() for row in rows.values()])
    function = ca.Function("phase", arguments, [outputs], {"cse": True})
    return Phase(function, names, int(np.isin(names, list(equalities)).sum()))


def _symbols(name: str, *sizes: int) -> tuple[ca.SX, list[ca.SX]]:
    whole = ca.SX.sym(name, sum(sizes))
    return whole, ca.vertsplit(whole, np.cumsum([0, *sizes]).tolist())


def _within_limits(shares: ca.SX) -> ca.SX:
    """One smooth margin for many limits: a high norm is never below the largest share."""
    return 1 - (ca.sum1(shares**_NORM_POWER) + 1e-4) ** (1 / _NORM_POWER)


def _inside_sole(body: Body, force: ca.SX, moment: ca.SX) -> list[ca.SX]:
    """The zero-moment point is at x = Mz / Fy, z = -Mx / Fy."""
    heel, toes, half = body.sole_m
    edges = (
        moment[2] - heel * force[1],
        toes * force[1] - moment[2],
        half * force[1] - moment[0],
        half * force[1] + moment[0],
    )
    return [edge / body.height_m * PER_STATURE for edge in edges]


def _no_yaw(force: ca.SX, moment: ca.SX, unit: float, bound: float) -> list[ca.SX]:
    """The yawing moment about the zero-moment point is M·F / Fy."""
    return [bound * force[1] + sign * ca.dot(moment, force) * unit for sign in (-1, 1)]


def single_support(body: Body, method: Method) -> Phase:
    """Inputs: angles, their two derivatives, this step's duration and the other's.

    Constants: the instant's share of the step, and how much the stance leg hurts, and the swing leg.
    """
    count, height, links = len(ANGLES), body.height_m, body.links()
    inputs, (angles, slopes, bends, duration, other_duration) = _symbols("instant", count, count, count, 1, 1)
    constants, (share, pain, swing_pain) = _symbols("constants", 1, 1, 1)
    duration_s = duration * body.time_scale_s
    loads = stance_loads(links, angles, slopes / duration_s, bends / duration_s**2)
    force, moment = loads.force / body.weight_n, loads.moment / body.weight_n
    turns, origins = frames(links, angles)

    efforts = per_angle(method.effort, 1.0) * (loads.torques / (body.weight_n * height)) ** 2
    cost = (
        ca.sum1(efforts)
        + method.upright * (1 - turns[TRUNK][1, 1])
        + method.acceleration * ca.sumsqr(bends / duration**2)
        + ca.dot(per_angle(method.stiffness, 0.0), (angles - np.radians(per_angle(REST_DEG, 0.0))) ** 2)
        + pain * (_PAIN_FORCE * force[1] ** 2 + _PAIN_TORQUE * ca.sum1(efforts[:PELVIS]))
        + swing_pain * _PAIN_KNEE * angles[ANGLES.index("swing_knee_flexion")] ** 2
    )

    corners = [(origins[SWING_FOOT] + turns[SWING_FOOT] @ each) / height for each in body.sole_corners_m()]
    knees = origins[link_after("stance_knee_flexion")] - origins[link_after("swing_knee_flexion")]
    inner_edge = -body.sole_m[2] / height - limits.FOOT_GAP
    margins = {
        "heel clearance": [corner[1] * PER_STATURE for corner in corners[:2]],
        "toe clearance": [corner[1] * PER_STATURE for corner in corners[2:]],
        "feet apart": [(inner_edge - corner[2]) * PER_STATURE for corner in corners[1::2]],
        "knees apart": [(knees[2] / height - limits.KNEE_SPACING) * PER_STATURE],
        "joint torque": [_within_limits(loads.torques / limits.torques_nm(body))],
        "joint rate": [_within_limits(slopes / duration_s / limits.rates_rad_s(body))],
        "take-off": [force[1] - limits.LEAST_SUPPORT],
        "friction": [(limits.FRICTION * force[1]) ** 2 - force[0] ** 2 - force[2] ** 2],
        "zero-moment point": _inside_sole(body, force, moment),
        "yawing moment": _no_yaw(
            force, moment, body.weight_n * PER_YAW_NM, limits.YAW_MOMENT_NM * PER_YAW_NM
        ),
    }
    # At a given speed, cost per distance is cost per time.
    cost = cost / (duration + other_duration) - method.upright_as_printed * turns[TRUNK][1, 1]
    return _phase([inputs, constants], cost * share * duration, {}, margins)


def double_support(body: Body, method: Method) -> Phase:
    """Inputs: angles and slopes before, and after; both durations; step length and width; the push-off.

    Constants: how much the trailing leg hurts, and the landing leg.
    """
    count, height, links = len(ANGLES), body.height_m, body.links()
    inputs, parts = _symbols("impact", count, count, count, count, 1, 1, 1, 1, 3, 3)
    before, slopes_before, after, slopes_after, duration, next_duration, length, width, push, twist = parts
    constants, (trailing_pain, landing_pain) = _symbols("constants", 1, 1)
    rates_before = slopes_before / (duration * body.time_scale_s)
    rates_after = slopes_after / (next_duration * body.time_scale_s)
    jump = rates_after - EXCHANGE @ rates_before
    turns, origins = frames(links, before)
    spin, velocity = swing_foot_twist(links, before, rates_before)
    leaving_spin, leaving_velocity = swing_foot_twist(links, after, rates_after)

    # From here on the landing foot is the stance foot, and the world is mirrored.
    unit_ns = _IMPULSE_UNIT * body.weight_n * body.time_scale_s
    loads = impact_loads(links, after, jump, -spin * MIRROR, velocity * MIRROR)
    both = (loads.force / unit_ns, loads.moment / unit_ns)
    trailing, sole = (push, twist * height / PER_STATURE), ca.vertcat(-length, 0, -width) * height
    landing = (both[0] - push, both[1] - trailing[1] - ca.cross(sole, push))
    torques = (loads.torques / unit_ns - push_torques(links, after, sole, *trailing)) / height

    target, foot = ca.vertcat(length, body.ankle_height_m / height, -width), turns[SWING_FOOT]
    equalities = {
        "continuous angles": [after - EXCHANGE @ before],
        "flat landing": [(origins[SWING_FOOT] / height - target) * PER_STATURE, foot[1:, 0], foot[2, 1]],
    }
    if not method.push_off:
        passive = [joint for joint, name in enumerate(ANGLES) if not name.startswith("swing_ankle")]
        equalities["passive impact"] = [torques[passive] * PER_STATURE, push, twist]
    feet = [landing, trailing] if method.push_off else [landing]
    wrenches = [*feet, both] if method.push_off else feet
    sides = np.arange(_CONE_SIDES) * 2 * np.pi / _CONE_SIDES
    grip = limits.FRICTION * np.cos(np.pi / _CONE_SIDES)
    margins = {
        "lift-off": [(leaving_velocity + ca.cross(leaving_spin, each))[1] for each in body.sole_corners_m()],
        "touch-down": [-(velocity + ca.cross(spin, each))[1] for each in body.sole_corners_m()],
        "take-off at impact": [force[1] - _LEAST_IMPULSE for force, _ in feet],
        "friction at impact": [grip * f[1] - f[0] * np.cos(sides) - f[2] * np.sin(sides) for f, _ in feet],
        "zero-moment point at impact": [edge for each in feet for edge in _inside_sole(body, *each)],
        "yawing impulse": [m for each in wrenches for m in _no_yaw(*each, unit_ns, limits.YAW_IMPULSE_NMS)],
    }

    squares = (
        ca.dot(per_angle(method.effort, 1.0), torques**2)
        + (method.impulse + _PAIN_IMPULSE * landing_pain) * ca.sumsqr(landing[0])
        + (method.impulse + _PAIN_IMPULSE * trailing_pain) * ca.sumsqr(push)
    )
    cost = squares * _IMPULSE_UNIT**2 + method.jolt * ca.dot(_JOLT_SHARES, (jump * body.time_scale_s) ** 2)
    cycle = duration + next_duration
    return _phase(
        [inputs, constants], cost / (_DOUBLE_SUPPORT_SHARE * cycle / 2) / cycle, equalities, margins
    )
