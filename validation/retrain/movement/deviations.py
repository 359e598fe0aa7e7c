"""The gait deviations of the clinical literature, each as a change to a healthy walk's joint angles.

The kinds are those that textbooks of observational gait analysis list. The sizes are our own: a severity of 1
is plain to anyone, and `MILD` is what a healthy walker may show. Each function takes the walk, the severity
for each frame and leg, and a generator that varies its timing and its parts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from validation.retrain.movement.kinematics import OUTWARD, Kinematics, wave

MILD, PLAIN = (0.0, 0.2), (0.7, 1.4)
_MID_STANCE, _MID_SWING = 0.27, 0.75


def _in_stance(walk: Kinematics, rng: Generator) -> np.ndarray:
    return walk.around(rng.normal(_MID_STANCE, 0.05), rng.uniform(0.13, 0.2))


def _in_swing(walk: Kinematics, rng: Generator) -> np.ndarray:
    return walk.around(rng.normal(_MID_SWING, 0.035), rng.uniform(0.1, 0.15))


def _shrink(angles: np.ndarray, share: np.ndarray, toward: np.ndarray | float) -> None:
    angles += np.minimum(share, 0.95) * (toward - angles)


def shorten_steps(walk: Kinematics, share: np.ndarray) -> None:
    """As healthy people do: the knee still bends in the swing, though less."""
    hip, knee = walk.hip_deg.mean(), np.percentile(walk.knee_deg, 10)
    _shrink(walk.hip_deg, share, hip - 0.1 * (walk.knee_deg.mean() - walk.knee_deg))
    _shrink(walk.knee_deg, 0.5 * share, knee)
    walk.advance_m[:, 1] *= 1 - np.minimum(share, 0.95).mean(axis=1)
    _shrink(walk.rise_m, share.mean(axis=1), walk.rise_m.mean())


def hurried_stance(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    stance = np.cos(2 * np.pi * (walk.cycle - rng.normal(_MID_STANCE, 0.06)))
    walk.duration_s *= 1 - 0.36 * (severity * stance).sum(axis=1).clip(-1.7, 1.7)


def hesitation(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    moment = walk.around(rng.choice([0.0, 0.08]) + rng.normal(0, 0.03), rng.uniform(0.05, 0.09))
    walk.duration_s *= 1 + 1.8 * (severity * moment).sum(axis=1)


def short_swing(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    _shrink(walk.hip_deg, 0.58 * severity, walk.hip_deg.mean() + rng.uniform(-7, 7))
    _shrink(walk.knee_deg, rng.uniform(0, 0.5) * severity, np.percentile(walk.knee_deg, rng.uniform(10, 50)))
    walk.advance_m[:, 1] *= 1 - 0.25 * severity.sum(axis=1)


def step_to(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """One leg leads, and the other is brought up beside it."""
    shorten_steps(walk, 0.35 * severity + 0.35 * severity[:, ::-1])
    walk.hip_deg += rng.choice([-9, 9]) * (severity - severity[:, ::-1])


def stiff_knee(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    before = walk.knee_deg.copy()
    _shrink(walk.knee_deg, 0.72 * severity, np.percentile(before, rng.uniform(5, 35)))
    walk.hip_deg += rng.uniform(0.15, 0.45) * (walk.knee_deg - before)
    walk.hip_m[:, 1] += rng.uniform(0, 0.02) * (severity * _in_swing(walk, rng)) @ OUTWARD


def circumduction(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    stiff_knee(walk, rng.uniform(0.3, 1) * severity, rng)
    swing = severity * _in_swing(walk, rng)
    walk.thigh_out_deg += 15 * swing
    walk.shank_out_deg += rng.uniform(12, 20) * swing
    walk.lean_deg -= rng.uniform(0, 7) * swing @ OUTWARD


def hip_hike(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    stiff_knee(walk, rng.uniform(0.2, 0.7) * severity, rng)
    swing = (severity * _in_swing(walk, rng)) @ OUTWARD
    walk.hip_m[:, 1] += 0.03 * swing
    walk.lean_deg -= rng.uniform(3, 9) * swing


def vaulting(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    stiff_knee(walk, rng.uniform(0.2, 0.8) * severity, rng)
    walk.rise_m += 0.07 * (severity * _in_swing(walk, rng)).sum(axis=1)


def dragged_foot(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    stiff_knee(walk, rng.uniform(0.4, 1) * severity, rng)
    swing = severity * _in_swing(walk, rng)
    walk.hip_deg -= 10 * severity * walk.around(0.9, 0.2)
    walk.duration_s *= 1 + 0.6 * swing.sum(axis=1)


def bent_knee(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """A knee that does not straighten."""
    straightest, most = np.percentile(walk.knee_deg, [5, 98])
    more = (
        32 * severity * (1 - rng.uniform(0.5, 1) * (walk.knee_deg - straightest) / (most - straightest + 1))
    )
    walk.knee_deg += more
    walk.hip_deg += rng.uniform(0.45, 0.65) * more


def buckling_knee(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """The body dips over the leg, as it also does over a short one."""
    dip = severity * _in_stance(walk, rng)
    walk.knee_deg += 36 * dip
    walk.hip_deg += 19 * dip
    walk.rise_m -= rng.uniform(0, 0.025) * dip.sum(axis=1)
    walk.lean_deg += rng.uniform(0, 6) * dip @ OUTWARD


def short_leg(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    stance = severity * _in_stance(walk, rng)
    walk.rise_m -= 0.065 * stance.sum(axis=1)
    walk.hip_m[:, 1] -= 0.012 * stance @ OUTWARD
    walk.lean_deg += rng.uniform(2, 7) * stance @ OUTWARD
    walk.knee_deg += 10 * severity[:, ::-1]
    walk.hip_deg += 5 * severity[:, ::-1]


def back_knee(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """Genu recurvatum."""
    stance = severity * _in_stance(walk, rng)
    walk.knee_deg -= 38 * stance
    walk.hip_deg -= 18 * stance
    walk.stoop_deg += rng.uniform(2, 10) * stance.sum(axis=1)


def abducted_leg(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    walk.thigh_out_deg += 11 * severity
    walk.shank_out_deg += 11 * severity
    walk.lean_deg += rng.uniform(2, 8) * (severity * _in_stance(walk, rng)) @ OUTWARD


def sideways_lurch(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """Duchenne's sign: the trunk is thrown over the standing leg."""
    stance = (severity * _in_stance(walk, rng)) @ OUTWARD
    walk.lean_deg += 14 * stance
    walk.sway_m += rng.uniform(-0.02, 0.04) * stance
    walk.hip_m[:, 1] -= rng.uniform(0, 0.015) * stance


def pelvic_drop(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """Trendelenburg's sign: the hip juts out over the standing leg, and the other one sinks."""
    stance = severity * _in_stance(walk, rng)
    walk.hip_m[:, 1] += 0.032 * stance @ OUTWARD
    walk.sway_m += 0.06 * stance @ OUTWARD
    walk.thigh_out_deg -= 4 * (stance - stance[:, ::-1])
    walk.shank_out_deg -= 4 * (stance - stance[:, ::-1])
    walk.lean_deg += rng.choice([-1, 1]) * rng.uniform(5, 12) * stance @ OUTWARD


def backward_lurch(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    moment = walk.around(rng.normal(0.15, 0.07), rng.uniform(0.12, 0.2))
    walk.stoop_deg -= 18 * (severity * moment).sum(axis=1)


def forward_lurch(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    walk.stoop_deg += 18 * (severity * _in_stance(walk, rng)).sum(axis=1)


def high_step(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """Steppage, which clears a dropped foot."""
    swing = severity * walk.around(rng.normal(0.8, 0.03), rng.uniform(0.09, 0.13))
    walk.hip_deg += 32 * swing
    walk.knee_deg += rng.uniform(25, 50) * swing
    walk.duration_s *= 1 + rng.uniform(0, 0.6) * swing.sum(axis=1)


def shuffle(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """As in Parkinson's disease: tiny, quick steps, with bent knees that hardly move, and a stoop."""
    shorten_steps(walk, 0.35 + 0.28 * severity)
    stiff_knee(walk, 0.65 * severity, rng)
    bent_knee(walk, rng.uniform(0.2, 0.7) * severity, rng)
    walk.stoop_deg += rng.uniform(8, 25) * severity.mean()
    walk.duration_s *= rng.uniform(0.6, 1.0)


def stoop(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """Camptocormia."""
    walk.stoop_deg += 45 * severity.mean(axis=1) ** 0.7
    bent_knee(walk, rng.uniform(0, 0.4) * severity, rng)


def scissoring(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    walk.thigh_out_deg -= severity * (8 + 5 * walk.around(0.95, 0.15))
    walk.shank_out_deg += rng.uniform(-6, 8) * severity
    bent_knee(walk, rng.uniform(0.3, 0.8) * severity, rng)
    stiff_knee(walk, rng.uniform(0.2, 0.6) * severity, rng)


def ataxia(walk: Kinematics, severity: np.ndarray, rng: Generator) -> None:
    """A wide base, and steps that differ in length, width and time."""

    def irregular() -> np.ndarray:
        return (wave(walk, rng, (0.9, 1.6)) + wave(walk, rng, (1.6, 3.0)))[:, None] * severity

    out = rng.uniform(4, 9) * severity + 3 * irregular() * OUTWARD + 2 * irregular()
    walk.thigh_out_deg += out
    walk.shank_out_deg += out
    shorten_steps(walk, 0.2 * severity + 0.17 * irregular())
    walk.sway_m += 0.05 * irregular()[:, 0]
    walk.lean_deg += 3.5 * irregular()[:, 0]
    walk.stoop_deg += 3.5 * irregular()[:, 0]
    walk.duration_s *= np.exp(0.25 * irregular()[:, 0])


@dataclass(frozen=True)
class Deviation:
    make: Callable[[Kinematics, np.ndarray, Generator], None]
    sign: str
    """The network's name for it, among `SIGNS`."""
    called: Literal["limp", "either", "other"]
    """A limp is in the left leg. So is `either`, which labs label in both ways. `other` is in both legs."""
    seen_from: Literal["front", "side", "anywhere"] = "anywhere"
    share: float = 1.0
    """How often it is made, against the others."""


DEVIATIONS = {
    "hurried_stance": Deviation(hurried_stance, "uneven_timing", "limp", share=5),
    "hesitation": Deviation(hesitation, "uneven_timing", "limp"),
    "short_swing": Deviation(short_swing, "short_step", "limp", share=2),
    "step_to": Deviation(step_to, "short_step", "limp"),
    "stiff_knee": Deviation(stiff_knee, "stiff_knee", "limp", share=2.5),
    "circumduction": Deviation(circumduction, "wide_swing", "limp", share=1.5),
    "hip_hike": Deviation(hip_hike, "stiff_knee", "limp", "front", 0.6),
    "vaulting": Deviation(vaulting, "dip", "limp", share=0.6),
    "dragged_foot": Deviation(dragged_foot, "stiff_knee", "limp"),
    "bent_knee": Deviation(bent_knee, "bent_knee", "limp", "side"),
    "buckling_knee": Deviation(buckling_knee, "dip", "limp"),
    "short_leg": Deviation(short_leg, "dip", "limp"),
    "back_knee": Deviation(back_knee, "stiff_knee", "limp", "side", 0.5),
    "abducted_leg": Deviation(abducted_leg, "wide_swing", "limp", "front", 0.6),
    "sideways_lurch": Deviation(sideways_lurch, "sideways_lurch", "limp", "front", 1.5),
    "pelvic_drop": Deviation(pelvic_drop, "sideways_lurch", "either", "front", 0.7),
    "backward_lurch": Deviation(backward_lurch, "rocking", "either", "side", 0.5),
    "forward_lurch": Deviation(forward_lurch, "rocking", "either", "side", 0.5),
    "high_step": Deviation(high_step, "high_step", "either"),
    "shuffle": Deviation(shuffle, "shuffle", "other", "side", 1.5),
    "stoop": Deviation(stoop, "stoop", "other", "side", 0.6),
    "crouch": Deviation(bent_knee, "bent_knee", "other", "side"),
    "stiff_legs": Deviation(stiff_knee, "stiff_knee", "other", "side", 0.8),
    "high_steps": Deviation(high_step, "high_step", "other", share=0.6),
    "waddle": Deviation(sideways_lurch, "sideways_lurch", "other", "front", 0.8),
    "scissoring": Deviation(scissoring, "unsteady", "other", share=0.8),
    "ataxia": Deviation(ataxia, "unsteady", "other", share=1.2),
}
_SHARES = np.array([deviation.share for deviation in DEVIATIONS.values()])


def draw(rng: Generator) -> list[str]:
    """One deviation, or a limp with up to two more, as real limps mostly have."""
    first, *more = rng.choice(list(DEVIATIONS), 3, replace=False, p=_SHARES / _SHARES.sum()).tolist()
    more = [name for name in more if DEVIATIONS[name].called != "other" and rng.random() < 0.45]
    return [first, *more] if DEVIATIONS[first].called != "other" else [first]


def apply(walk: Kinematics, names: list[str], sizes: tuple[float, float], rng: Generator) -> None:
    """The first is the plainest. Each varies from stride to stride."""
    for rank, name in enumerate(names):
        legs = (1, rng.uniform(0.8, 1)) if DEVIATIONS[name].called == "other" else (1, 0)
        size = rng.uniform(*sizes) * (rng.uniform(0.4, 1) if rank else 1)
        DEVIATIONS[name].make(walk, size * (1 + 0.15 * wave(walk, rng))[:, None] * legs, rng)


def misstep(walk: Kinematics, rng: Generator) -> None:
    """One odd step, round a bag or over a sill. It is no limp, because it does not come again."""
    make = (hurried_stance, hesitation, high_step, abducted_leg, sideways_lurch, forward_lurch)[
        rng.integers(6)
    ]
    moment = np.exp(-0.5 * ((walk.time_s - rng.uniform(0, walk.time_s[-1])) / 0.25) ** 2)
    make(walk, rng.uniform(0.3, 1) * moment[:, None] * rng.permutation([1, 0]), rng)
