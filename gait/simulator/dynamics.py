"""Rigid-body kinematics and inverse dynamics of the biped, as CasADi expressions."""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from gaitwatch.gait.simulator.body import GRAVITY_MPS2, SWING_FOOT, Link


@dataclass(frozen=True)
class Loads:
    """What a movement takes: in N and N·m, or for an impact in N·s and N·m·s."""

    torques: ca.SX
    force: ca.SX
    """Of the ground on the stance foot."""
    moment: ca.SX
    """Of the ground on the stance foot, about the point of the ground under its ankle."""


def _constant(array: np.ndarray) -> ca.SX:
    return ca.SX(ca.DM(array))


def _turn(axis: np.ndarray, angle: ca.SX) -> ca.SX:
    along = np.outer(axis, axis)
    across = _constant(np.cross(np.eye(3), axis))
    return _constant(along) + ca.cos(angle) * _constant(np.eye(3) - along) + ca.sin(angle) * across


def frames(links: list[Link], angles: ca.SX) -> tuple[list[ca.SX], list[ca.SX]]:
    """Each link's orientation and origin in the world."""
    turns, origins = [_constant(np.eye(3))], [_constant(links[0].origin_m)]
    for joint, link in enumerate(links[1:]):
        origins.append(origins[link.parent] + turns[link.parent] @ _constant(link.origin_m))
        turns.append(turns[link.parent] @ _turn(link.axis, angles[joint]))
    return turns, origins


def swing_foot_twist(links: list[Link], angles: ca.SX, rates: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The swing foot's angular velocity, and the velocity of its ankle."""
    turns, origins = frames(links, angles)
    axes = ca.horzcat(*(turns[i] @ _constant(links[i].axis) for i in range(1, SWING_FOOT + 1)))
    return axes @ rates[:SWING_FOOT], ca.jtimes(origins[SWING_FOOT], angles, rates)


def stance_loads(links: list[Link], angles: ca.SX, rates: ca.SX, accelerations: ca.SX) -> Loads:
    """Single support, with the stance foot flat and still."""
    lift = _constant(np.array([0.0, GRAVITY_MPS2, 0.0]))
    return _newton_euler(links, angles, rates, accelerations, _constant(np.zeros(3)), lift)


def impact_loads(links: list[Link], angles: ca.SX, rate_jump: ca.SX, spin: ca.SX, velocity: ca.SX) -> Loads:
    """The impulses that stop dead a stance foot which arrives with this spin and ankle velocity.

    Over an instant, gravity and the velocity terms do nothing, and what is left of the equations of motion
    is linear in the jumps of velocity. An impact is passive where the joint impulses are zero.
    """
    return _newton_euler(links, angles, _constant(np.zeros(angles.numel())), rate_jump, -spin, -velocity)


def push_torques(links: list[Link], angles: ca.SX, point: ca.SX, force: ca.SX, moment: ca.SX) -> ca.SX:
    """The joint torques that a force and moment at a point of the swing foot stand in for."""
    turns, origins = frames(links, angles)
    legs = [
        ca.dot(turns[i] @ _constant(links[i].axis), moment + ca.cross(point - origins[i], force))
        for i in range(1, SWING_FOOT + 1)
    ]
    return ca.vertcat(*legs, ca.SX.zeros(angles.numel() - len(legs)))


def _newton_euler(
    links: list[Link],
    angles: ca.SX,
    rates: ca.SX,
    accelerations: ca.SX,
    root_spin_up: ca.SX,
    root_push: ca.SX,
) -> Loads:
    """The recursive Newton-Euler algorithm, with every vector in its own link's frame."""
    turns = [_constant(np.eye(3))] + [_turn(link.axis, angles[i]) for i, link in enumerate(links[1:])]
    spins, spin_ups, pushes = [_constant(np.zeros(3))], [root_spin_up], [root_push]

    def acceleration_at(link: int, point_m: np.ndarray) -> ca.SX:
        point, spin = _constant(point_m), spins[link]
        return pushes[link] + ca.cross(spin_ups[link], point) + ca.cross(spin, ca.cross(spin, point))

    for joint, link in enumerate(links[1:]):
        inward, axis = turns[joint + 1].T, _constant(link.axis)
        carried, own = inward @ spins[link.parent], axis * rates[joint]
        pushes.append(inward @ acceleration_at(link.parent, link.origin_m))
        spin_ups.append(inward @ spin_ups[link.parent] + axis * accelerations[joint] + ca.cross(carried, own))
        spins.append(carried + own)

    forces, moments = [_constant(np.zeros(3))] * len(links), [_constant(np.zeros(3))] * len(links)
    for i, link in reversed(list(enumerate(links))):
        for part in link.parts:
            force, inertia = part.mass_kg * acceleration_at(i, part.centre_m), _constant(part.inertia_kgm2)
            turning = inertia @ spin_ups[i] + ca.cross(spins[i], inertia @ spins[i])
            forces[i] = forces[i] + force
            moments[i] = moments[i] + turning + ca.cross(_constant(part.centre_m), force)
        passed_force = turns[i] @ forces[i]
        passed_moment = turns[i] @ moments[i] + ca.cross(_constant(link.origin_m), passed_force)
        if link.parent >= 0:
            forces[link.parent] = forces[link.parent] + passed_force
            moments[link.parent] = moments[link.parent] + passed_moment
    torques = [ca.dot(_constant(link.axis), moments[i]) for i, link in enumerate(links) if i]
    return Loads(ca.vertcat(*torques), passed_force, passed_moment)
