from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("casadi")

from gaitwatch.gait.simulator import library, solve, stored
from gaitwatch.gait.simulator.body import ANGLES, Body
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.methods import DEFAULT_METHOD, METHODS
from gaitwatch.gait.simulator.problem import Problem
from gaitwatch.gait.simulator.variables import simulated_profile


def arm_swing_deg(cycle):
    """How far the arm on the stance side comes forward while that leg goes back."""
    start, end = cycle.steps[0].angles(np.array([0.0, 1.0]))[:, ANGLES.index("stance_shoulder_flexion")]
    return np.degrees(end - start)


@pytest.fixture(scope="module")
def table_1():
    return [solve.solve(Walker(library.PAPER_BODY, v), starts=[]) for v in library.PAPER_STEP_LENGTHS_M]


def test_step_lengths_are_within_5_percent_of_the_measured_ones(table_1):
    lengths_m = np.array([cycle.steps[0].length_m for cycle in table_1])
    assert np.abs(lengths_m / list(library.PAPER_STEP_LENGTHS_M.values()) - 1).mean() < 0.05


def test_the_papers_trends_hold(table_1):
    figures = [simulated_profile(cycle).figures for cycle in table_1]
    rising = ["shoulder_arc_deg", "com_vertical_range_m", "cadence_spm"]
    for name in rising + [name for name in figures[0] if name.startswith("hand")]:
        assert (np.diff([each[name] for each in figures]) > 0).all(), name
    assert (np.diff([each["com_lateral_range_m"] for each in figures]) < 0).all()


def test_it_is_the_bound_on_yaw_that_swings_the_arms_against_the_legs(table_1):
    assert min(map(arm_swing_deg, table_1)) > 15
    assert arm_swing_deg(solve.solve(table_1[1].walker, zero_yaw=False)) < 5


def test_the_library_is_what_the_optimiser_finds(table_1):
    for cycle in table_1:
        assert library.find(cycle.walker).stride_length_m == pytest.approx(cycle.stride_length_m, rel=0.01)


def test_library_gaits_pass_the_check_between_samples():
    for cycle in stored.cycles()[::4]:
        assert Problem(cycle.walker, METHODS[DEFAULT_METHOD]).violations(cycle) == [], cycle.walker


def test_the_check_catches_a_spoilt_gait():
    cycle = library.find(Walker())
    control = cycle.steps[0].control_rad.copy()
    control[3, ANGLES.index("swing_knee_flexion")] = 0.1
    spoilt = replace(cycle, steps=(replace(cycle.steps[0], control_rad=control),))
    assert {"toe clearance", "yawing moment"} <= set(
        Problem(Walker(), METHODS[DEFAULT_METHOD]).violations(spoilt)
    )


def test_a_new_body_spares_its_painful_leg():
    cycle = solve.solve(Walker(Body(1.58, 96.0, "female"), 0.93, Limp("left", severity=0.5)))
    assert cycle.step_on("left").duration_s < 0.85 * cycle.step_on("right").duration_s
    assert cycle.stride_length_m / cycle.duration_s == pytest.approx(0.93, rel=1e-4)


def test_the_papers_method_has_four_knots_and_no_push_off():
    (step,) = solve.solve(Walker(library.PAPER_BODY, 1.0), METHODS["paper"]).steps
    assert step.knots == 4 and np.abs(step.push_off).max() < 1e-6


def test_an_impossible_walk_is_an_error(monkeypatch):
    monkeypatch.setattr(solve, "_RUNS", 1)
    monkeypatch.setattr(solve, "_ITERATIONS_PER_RUN", 2)
    with pytest.raises(solve.NoWalkError, match="fails on"):
        solve.solve(Walker(speed_mps=5.0))
