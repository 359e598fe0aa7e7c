"""Finds the gait of Abid, Renaudin, Robert, Aoustin and Le Carpentier (2017) for a body and a speed.

Both methods depart from the paper in these ways:
- The unknowns are B-spline control points, and the double support is a set of equalities on them. The paper
  eliminates those by hand, and also fixes three angles of the pelvis and trunk that are free here.
- The trunk's lean costs 1 - cos(lean) per distance. Eq. 2 as printed also rewards a long step, so a weight
  that holds the trunk up would set the cadence. The method `paper` has a little of it besides.
- The yawing impulse of the impact is bounded, as the yawing moment is. Otherwise one impact undoes the yaw of
  a whole step, and the arms swing with the legs.
- The trailing ankle is never passive in the impact. A limp foot, jerked up by its ankle, drives its toes into
  the ground, and then no walk keeps the swing foot's corners clear between samples.

The default method, `push-off`, departs further, because with a passive impact and a flat foot the cheapest
walk is crouched, with flailing arms:
- In double support the trailing foot and the joints give impulses, at a cost. They stand in for the fifth of
  a real step that is spent on both feet, where most of the work of walking is done.
- Weak joints' torques weigh more; accelerations, jolts and distance from a resting posture cost a little; the
  heel must rise early in swing; and there are five knots.
"""

import time
from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from gaitwatch.gait.simulator import stored
from gaitwatch.gait.simulator.body import ANGLES
from gaitwatch.gait.simulator.cycle import Cycle, Step, Walker, spline_basis
from gaitwatch.gait.simulator.methods import DEFAULT_METHOD, METHODS, REST_DEG, Method, per_angle
from gaitwatch.gait.simulator.problem import Problem

_SAMPLES_PER_SPAN = (6, 12, 24, 48)
_ITERATIONS_PER_RUN = 60
_RUNS = 16
_CPU_BUDGET_S = 55.0


class NoWalkError(RuntimeError):
    """The optimiser found no cycle that keeps every constraint."""


def solve(
    walker: Walker,
    method: Method = METHODS[DEFAULT_METHOD],
    starts: Sequence[Cycle] | None = None,
    zero_yaw: bool = True,
) -> Cycle:
    """An optimal cycle that has passed the check between samples, or NoWalkError.

    It tries `starts` in turn (by default the library's nearest gait), and then a rough guess.
    """
    deadline_s = time.thread_time() + _CPU_BUDGET_S
    problem = Problem(walker, method, zero_yaw)
    if starts is None:
        starts = [stored.nearest(walker)] if method.push_off else []
    try:
        with threadpool_limits(1):  # matrices this small only lose by threads
            for start in [*starts, _rough_cycle(walker, method)]:
                cycle, fault = _descend(problem, start, deadline_s)
                if not fault:
                    return cycle
    except TimeoutError:
        fault = f"the optimiser did not settle in {_CPU_BUDGET_S:g} s"
    raise NoWalkError(fault)


def _descend(problem: Problem, start: Cycle, deadline_s: float) -> tuple[Cycle, str]:
    """The last cycle, and what is wrong with it. Each run starts its curvature estimate afresh."""
    unknowns, densities = problem.unknowns(start), list(_SAMPLES_PER_SPAN)
    program = problem.program(densities.pop(0))
    for _ in range(_RUNS // len(problem.cycle(unknowns).steps)):
        outcome = program.minimise(unknowns, _ITERATIONS_PER_RUN, deadline_s)
        if not np.isfinite(outcome.unknowns).all():
            return start, "the optimiser diverged"
        unknowns, cycle = outcome.unknowns, problem.cycle(outcome.unknowns)
        broken = problem.violations(cycle)
        if outcome.converged and not broken:
            return cycle, ""
        if outcome.converged and densities:
            program = problem.program(densities.pop(0))
    return cycle, f"its best fails on {', '.join(broken)}" if broken else "the optimiser did not settle"


def _rough_cycle(walker: Walker, method: Method) -> Cycle:
    """Sinusoids that resemble a walk, as a start where no solved gait is at hand."""
    phase = np.linspace(0.0, 1.0, 41)
    statures = 0.7 * np.sqrt(walker.relative_speed) if method.push_off else 0.28
    length_m = statures * walker.body.height_m
    lead = np.degrees(statures) * np.cos(np.pi * phase)
    knee = 8 + 50 * np.sin(np.pi * phase) ** 2
    paths_deg = {
        "stance_hip_flexion": 4 + lead,
        "stance_knee_flexion": 8,
        "stance_ankle_flexion": 4 - lead,
        "swing_hip_flexion": knee / 2 - lead,
        "swing_knee_flexion": knee,
        "swing_ankle_flexion": 4 + lead,
        "stance_shoulder_flexion": -lead,
        "swing_shoulder_flexion": lead,
    }
    angles = np.tile(per_angle(REST_DEG, 0.0), (len(phase), 1))
    for name, path in paths_deg.items():
        angles[:, ANGLES.index(name)] = path
    control = np.linalg.lstsq(spline_basis(5, phase), np.radians(angles))[0]
    width_m, push_off = (
        0.065 * walker.body.height_m,
        np.array([0.3, 1.0, 0.0, 0.0, 0.0, 0.0]) * method.push_off,
    )
    return Cycle(walker, (Step(length_m / walker.speed_mps, length_m, width_m, control, push_off),))
