"""The recursive dynamics against energy and momentum, worked out from the NumPy kinematics alone."""

import numpy as np
import pytest

from gaitwatch.gait.simulator import library, limits
from gaitwatch.gait.simulator.body import ANGLES, GRAVITY_MPS2, MIRROR, SWING_FOOT, Body
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.kinematics import Poses

ca = pytest.importorskip("casadi")
dynamics = pytest.importorskip("gaitwatch.gait.simulator.dynamics")

TICK_S = 1e-4
UP = np.array([0.0, 1.0, 0.0])


def totals(body, angles, rates):
    """Kinetic and potential energy, momentum, and angular momentum about the origin, for rows of states."""
    before, now, after = (Poses(body, angles + shift * rates) for shift in (-1e-6, 0.0, 1e-6))
    kinetic = potential = momentum = angular = 0.0
    for i, link in enumerate(body.links()):
        inward = now.turns[i].transpose(0, 2, 1)
        spin = (inward @ (after.turns[i] - before.turns[i]) / 2e-6)[:, [2, 0, 1], [1, 2, 0]]
        for part in link.parts:
            centre = now.point(i, part.centre_m)
            velocity = (after.point(i, part.centre_m) - before.point(i, part.centre_m)) / 2e-6
            own = spin @ part.inertia_kgm2
            kinetic += (part.mass_kg * (velocity**2).sum(axis=1) + (spin * own).sum(axis=1)) / 2
            potential += part.mass_kg * GRAVITY_MPS2 * centre[:, 1]
            momentum += part.mass_kg * velocity
            angular += part.mass_kg * np.cross(centre, velocity) + np.einsum("nji,nj->ni", inward, own)
    return kinetic, potential, momentum, angular


def by_balance(body, angles, rates, accelerations):
    """The joints' power, and the ground's force and moment."""
    before, after = (
        totals(body, angles + t * rates + t**2 / 2 * accelerations, rates + t * accelerations)
        for t in (-TICK_S, TICK_S)
    )
    kinetic, potential, momentum, angular = (
        (a - b) / (2 * TICK_S) for a, b in zip(after, before, strict=True)
    )
    weight = body.weight_n * UP
    return (
        kinetic + potential,
        momentum + weight,
        angular + np.cross(Poses(body, angles).centre_of_mass(), weight),
    )


def by_recursion(body, angles, rates, accelerations):
    state = [ca.SX.sym("state", len(ANGLES)) for _ in range(3)]
    loads = dynamics.stance_loads(body.links(), *state)
    function = ca.Function("loads", state, [loads.torques, loads.force, loads.moment])
    return [each.full().T for each in function(angles.T, rates.T, accelerations.T)]


@pytest.fixture(params=[Body(1.84, 85.0), Body(1.55, 52.0, "female")], ids=["male", "female"])
def body(request):
    return request.param


def test_the_segments_add_up_to_the_body(body):
    assert sum(part.mass_kg for link in body.links() for part in link.parts) == pytest.approx(
        body.mass_kg, rel=1e-9
    )
    assert Poses(body, np.zeros((1, 19))).centre_of_mass()[0, 1] / body.height_m == pytest.approx(
        0.56, abs=0.02
    )


def test_power_force_and_moment_balance_in_any_motion(body):
    angles, rates, accelerations = np.random.default_rng(0).normal(0, [[[0.6]], [[2]], [[10]]], (3, 40, 19))
    torques, force, moment = by_recursion(body, angles, rates, accelerations)
    balance = by_balance(body, angles, rates, accelerations)
    for ours, expected in zip(((torques * rates).sum(axis=1), force, moment), balance, strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-4, atol=0.02)


def test_joint_impulses_do_the_work_of_the_jump(body):
    angles, before, after = np.random.default_rng(1).normal(0, 0.8, (3, 1, 19))
    still = ca.SX.zeros(3)
    loads = dynamics.impact_loads(body.links(), ca.SX(angles[0]), ca.SX((after - before)[0]), still, still)
    work = ca.evalf(loads.torques).full().ravel() @ (before + after)[0] / 2
    assert work == pytest.approx(
        (totals(body, angles, after)[0] - totals(body, angles, before)[0])[0], rel=1e-6
    )


GAITS = [
    Walker(library.PAPER_BODY, 1.61),
    Walker(speed_mps=0.6),
    Walker(limp=Limp("right", "antalgic", 1.0)),
    Walker(limp=Limp("right", "stiff_knee", 1.0)),
]


@pytest.mark.parametrize("walker", GAITS)
def test_single_support_keeps_the_constraints_at_random_instants(walker):
    body, phase = walker.body, np.random.default_rng(2).random(500)
    heel, toes, half = body.sole_m
    for number, step in enumerate(library.find(walker).steps):
        state = [step.angles(phase, order) for order in range(3)]
        _, force, moment = by_balance(body, *state)
        x, z = moment[:, 2] / force[:, 1], -moment[:, 0] / force[:, 1]
        assert (np.hypot(force[:, 0], force[:, 2]) < limits.FRICTION * force[:, 1]).all()
        assert heel < x.min() and x.max() < toes and np.abs(z).max() < half
        assert np.abs(moment[:, 1] - z * force[:, 0] + x * force[:, 2]).max() < 0.1
        corners = np.array([Poses(body, state[0]).point(SWING_FOOT, each) for each in body.sole_corners_m()])
        assert corners[..., 1].min() > 0 and corners[..., 2].max() < -half
        lowest, highest = limits.angle_range_rad(walker.limp, number)
        assert ((lowest - 1e-4 < state[0]) & (state[0] < highest + 1e-4)).all()
        assert (np.abs(state[1]) < limits.rates_rad_s(body)).all()
        assert (np.abs(by_recursion(body, *state)[0]) < limits.torques_nm(body)).all()


@pytest.mark.parametrize("walker", GAITS)
def test_the_jump_of_momentum_at_impact_is_one_that_the_ground_can_give(walker):
    steps, body = library.find(walker).steps, walker.body
    heel, toes, half = body.sole_m
    for step, following in zip(steps, steps[::-1], strict=True):
        *_, momentum, angular = totals(body, step.angles(np.ones(1)), step.angles(np.ones(1), 1))
        *_, later, later_angular = totals(
            body, following.angles(np.zeros(1)), following.angles(np.zeros(1), 1)
        )
        landing = np.array([step.length_m, 0.0, -step.width_m])
        force = (later * MIRROR - momentum)[0]
        moment = (-later_angular * MIRROR + np.cross(landing, later * MIRROR) - angular)[0]
        assert np.hypot(force[0], force[2]) < limits.FRICTION * force[1]
        assert heel < moment[2] / force[1] < step.length_m + toes
        assert -step.width_m - half < -moment[0] / force[1] < half
        assert abs(moment @ force / force[1]) < limits.YAW_IMPULSE_NMS + 1e-3
