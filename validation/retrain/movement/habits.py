"""The ways in which healthy people differ, and what they do besides walking straight on.

Every made walk gets these, abnormal or not, so that none of them is evidence.
"""

import numpy as np
from numpy.random import Generator

from gaitwatch.gait.joints import SHOULDERS, Joint
from validation.retrain.movement.deviations import shorten_steps
from validation.retrain.movement.kinematics import OUTWARD, UPPER, Kinematics, wave

_HEAD = UPPER.index(Joint.Head)
_SHOULDERS = [UPPER.index(joint) for joint in SHOULDERS]
_CHILD_SHARE, _CHILD_SIZE = 0.08, (0.55, 0.8)


def vary_build(walk: Kinematics, rng: Generator) -> None:
    """Each lab's skeleton rests with another bend at the knee, so that is drawn anew too."""
    straighter = np.percentile(walk.knee_deg, 5) - rng.uniform(-3, 14)
    walk.knee_deg -= straighter * (1 - rng.uniform(0, 0.8) * walk.around(0.72, 0.13))
    walk.hip_deg -= straighter / 2
    walk.thigh_m *= rng.uniform(0.9, 1.1)
    walk.shank_m *= rng.uniform(0.92, 1.08)
    walk.hip_m *= np.clip(rng.uniform(0.065, 0.13) / np.linalg.norm(walk.hip_m, axis=1).mean(), 0.5, 1.5)
    walk.upper_m *= rng.uniform((0.85, 0.88, 1), (1.2, 1.15, 1))
    walk.upper_m[:, _HEAD] += rng.uniform((0, -0.06, 0), (0, 0.03, 0.13))  # pose tools mark the nose
    if rng.random() < _CHILD_SHARE:
        size = rng.uniform(*_CHILD_SIZE)
        for lengths in (walk.thigh_m, walk.shank_m, walk.hip_m, walk.advance_m, walk.rise_m):
            lengths *= size
        walk.upper_m *= size * rng.uniform(1, 1.2)
        walk.duration_s *= np.sqrt(size)


def vary_style(walk: Kinematics, rng: Generator) -> None:
    """A personal way of walking, the same in both legs."""
    for angles, size_deg in ((walk.hip_deg, 1.6), (walk.knee_deg, 2.8), (walk.shank_out_deg, 1.0)):
        for harmonic in (1, 2):
            angles += rng.normal(0, size_deg) * np.cos(2 * np.pi * (harmonic * walk.cycle + rng.random()))
        angles += size_deg * rng.uniform(0, 0.8) * np.column_stack([wave(walk, rng, (1, 4)) for _ in OUTWARD])
    wider, bowed = rng.normal((0.6, 0), (1.4, 1.5))
    walk.thigh_out_deg += wider + bowed
    walk.shank_out_deg += wider - bowed
    rolling = np.cos(2 * np.pi * (walk.cycle[:, 0] - rng.normal(0.27, 0.08)))
    walk.lean_deg += rng.normal(0.4, 1.3) * rolling
    walk.sway_m += rng.normal(0.004, 0.008) * rolling
    _, up, ahead = walk.upper_m[:, _SHOULDERS].mean(axis=(0, 1))
    walk.stoop_deg += rng.normal(3, 4) - rng.uniform(0.5, 1) * np.degrees(np.arctan2(ahead, up))


def vary_pace(walk: Kinematics, rng: Generator) -> None:
    """From hurrying to short, slow and careful steps."""
    care = rng.uniform(0.15, 1) if rng.random() < 0.4 else rng.uniform(-0.25, 0.15)
    shorten_steps(walk, np.full(walk.cycle.shape, 0.5 * care))
    walk.duration_s *= np.exp(rng.normal(0.3 * care, 0.11) + rng.uniform(0, 0.08) * wave(walk, rng))
    walk.duration_s *= 1 + rng.uniform(0, 0.5) * max(care, 0) * walk.around(0.03, 0.07).sum(axis=1)
    walk.sway_m += 0.02 * max(care, 0) * np.cos(2 * np.pi * (walk.cycle[:, 0] - 0.27))


def add_distractions(walk: Kinematics, rng: Generator) -> None:
    """Dawdling, starting or stopping, turning, carrying, pushing and looking about."""
    time_s = walk.time_s

    def onset(duration_s: float) -> np.ndarray:
        rising = 1 / (1 + np.exp(np.clip(4 * (rng.uniform(0, time_s[-1]) - time_s) / duration_s, -30, 30)))
        return rising if rng.random() < 0.5 else 1 - rising

    if rng.random() < 0.2:
        slowing = rng.uniform(0.2, 0.55) * (1 + wave(walk, rng, (2.5, 6))) / 2
        shorten_steps(walk, slowing[:, None] * np.ones(2))
        walk.duration_s *= 1 + rng.uniform(0, 1.2) * slowing
    if rng.random() < 0.12:
        stand(walk, onset(rng.uniform(0.5, 1.5)))
    if rng.random() < 0.2:
        turning = onset(rng.uniform(0.8, 2.5))
        walk.turn_deg += rng.choice([-1, 1]) * rng.uniform(15, 150) * (turning - turning.mean())
        shorten_steps(walk, rng.uniform(0, 2) * (turning * (1 - turning))[:, None] * np.ones(2))
    walk.turn_deg += rng.uniform(0, 10) * wave(walk, rng)
    walk.lean_deg += rng.normal(0, 4.5 if rng.random() < 0.2 else 1.2) + rng.uniform(0, 2) * wave(walk, rng)
    walk.stoop_deg += (rng.uniform(5, 17) if rng.random() < 0.15 else 0) + rng.uniform(0, 3) * wave(walk, rng)
    walk.upper_m[:, _HEAD] += rng.normal(0, 0.03, 3) * wave(walk, rng, (1.5, 5))[:, None]
    twist = np.radians(rng.exponential(8)) * wave(walk, rng)[:, None]
    walk.upper_m[..., 2] += np.sin(twist) * walk.upper_m[..., 0]
    walk.upper_m[..., 0] *= np.cos(twist)


def stand(walk: Kinematics, share: np.ndarray) -> None:
    """`share` is 1 in the frames in which they stand still."""
    knee_deg = np.percentile(walk.knee_deg, 10)
    for angles, rest in (
        (walk.hip_deg, knee_deg / 2),
        (walk.knee_deg, knee_deg),
        (walk.thigh_out_deg, walk.thigh_out_deg.mean() + 2),
        (walk.shank_out_deg, walk.shank_out_deg.mean() + 2),
        (walk.advance_m, 0),
        (walk.hip_m, walk.hip_m.mean(axis=0)),
    ):
        angles += share[:, None] * (rest - angles)
    walk.rise_m += share * (walk.rise_m.mean() - walk.rise_m)
    walk.upper_m += share[:, None, None] * (walk.upper_m.mean(axis=0) - walk.upper_m)


def fidget(walk: Kinematics, rng: Generator) -> None:
    """Standing, sitting or turning on the spot, with the odd move of a foot."""
    stand(walk, np.full(len(walk.cycle), rng.uniform(0.88, 1)))
    walk.turn_deg += rng.exponential(30) * wave(walk, rng)
    astride = rng.exponential(4) + rng.uniform(0, 5) * wave(walk, rng, (1.5, 5))[:, None]
    walk.thigh_out_deg += astride
    walk.shank_out_deg += astride
    walk.sway_m += rng.uniform(0, 0.06) * wave(walk, rng)
    walk.stoop_deg += rng.exponential(8) * (1 + wave(walk, rng))
    moved = np.maximum(np.column_stack([wave(walk, rng, (2, 6)) for _ in OUTWARD]), 0) ** 4
    for angles, size_deg in ((walk.hip_deg, 10), (walk.knee_deg, 15), (walk.thigh_out_deg, 5)):
        angles += rng.normal(size_deg / 2, size_deg) * moved
    if rng.random() < 0.25:
        seated = 85 * np.clip(rng.uniform(0.5, 2) + wave(walk, rng, (4, 10)), 0, 1)[:, None]
        walk.hip_deg += seated
        walk.knee_deg += seated


def sidestep(walk: Kinematics, rng: Generator) -> None:
    """Edging sideways, or shuffling round in a queue."""
    stand(walk, np.full(len(walk.cycle), rng.uniform(0.65, 1)))
    apart = (1 + np.cos(2 * np.pi * walk.cycle[:, :1])) * (1 + 0.6 * wave(walk, rng, (2, 5)))[:, None]
    apart = rng.uniform(2, 7) * apart + rng.uniform(0, 5) * wave(walk, rng, (1.2, 3))[:, None] * OUTWARD
    walk.thigh_out_deg += apart
    walk.shank_out_deg += apart
    walk.knee_deg += rng.uniform(5, 25) * walk.around(0.75, 0.1)
    walk.turn_deg += rng.exponential(35) * wave(walk, rng)


def run(walk: Kinematics, rng: Generator) -> None:
    more = rng.uniform(15, 25) + rng.uniform(20, 45) * walk.around(0.7, 0.15)
    walk.knee_deg += more
    walk.hip_deg += 0.25 * more
    walk.rise_m += rng.uniform(0.04, 0.09) * walk.around(0.47, 0.08).sum(axis=1)
    strides = np.ptp(np.unwrap(walk.cycle[:, 0], period=1))
    walk.duration_s *= rng.uniform(0.62, 0.8) * strides / walk.duration_s.sum()
    walk.advance_m *= 1.5
