"""The real walks in space that made walks start from, and the making of one."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gaitwatch.gait.evidence import GAITS, Gait
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk as simulated_walk
from validation.cache import remembered
from validation.motions import read_skeleton
from validation.retrain.movement import deviations, habits
from validation.retrain.movement.deviations import DEVIATIONS
from validation.retrain.movement.kinematics import Kinematics, kinematics_of

SETS = {"skeleton/cmu": 0.15, "skeleton/cmu_turns": 0.17, "pose/mea": 0.4, "skeleton/gist": 0.2}
"""The share of made walks that starts from each set's healthy walks. Simulated walks are the rest."""
SIMULATED = "simulated"
SIMULATED_PEOPLE, LEAST_SEVERITY = 60, 0.6
_FEWEST_FRAMES = 50
_READING_CODE = (
    "gait/files/**/*.py",
    "gait/simulator/*.py",
    "gait/render/staging.py",
    "validation/**/kinematics.py",
)


@dataclass(frozen=True)
class Body:
    walk: Kinematics
    subject: str
    label: Gait
    condition: str


@dataclass(frozen=True)
class Truth:
    gaits: tuple[Gait, ...]
    """Any of these is a right answer. With none, the person is not walking."""
    kinds: tuple[str, ...] = ()
    """Names of `DEVIATIONS`, or an acted gait's."""


HEALTHY, NOT_WALKING = Truth(("normal",)), Truth(())
PATIENT = Truth(GAITS[1:], ("patient",))
"""No side is recorded for them."""
_GAITS: dict[str, tuple[Gait, ...]] = {
    "limp": ("left_limp",),
    "either": ("left_limp", "other_abnormal"),
    "other": ("other_abnormal",),
}


def truth_of(kinds: list[str]) -> Truth:
    return Truth(_GAITS[DEVIATIONS[kinds[0]].called], tuple(kinds))


@cache
def bodies(data: Path) -> dict[str, list[Body]]:
    """By set. Healthy walks come mirrored too, so that no one's own lopsidedness adds to every left limp."""
    return remembered("bodies", data, lambda: _read(data), _READING_CODE)


def _read(data: Path) -> dict[str, list[Body]]:
    found: dict[str, list[Body]] = {name: [] for name in (*SETS, SIMULATED)}
    for name in SETS:
        for file in read_labels(data / name / "labels.csv"):
            if file.label:
                motion, condition = read_skeleton(file.path), file.columns.get("condition", "")
                for each in (motion, motion.mirrored()) if file.label == "normal" else (motion,):
                    if len((walk := kinematics_of(each)).cycle) >= _FEWEST_FRAMES:
                        found[name].append(Body(walk, file.subject, file.label, condition))
    rng = np.random.default_rng(0)
    for person in range(SIMULATED_PEOPLE):
        for side in (None, "left"):
            cycle = library.draw(rng, side, LEAST_SEVERITY)
            walk = kinematics_of(simulated_walk(cycle, distance_m=6.0, phase=rng.random()).motion)
            found[SIMULATED].append(Body(walk, f"{SIMULATED}{person}", cycle.walker.label, SIMULATED))
    return found


@cache
def _of_set(data: Path, name: str, healthy: bool) -> list[Body]:
    return [body for body in bodies(data)[name] if (body.label == "normal") == healthy]


def healthy_body(data: Path, rng: Generator) -> Body:
    name = rng.choice([*SETS, SIMULATED], p=[*SETS.values(), 1 - sum(SETS.values())])
    choices = _of_set(data, name, True)
    return choices[rng.integers(len(choices))]


def abnormal_body(data: Path, rng: Generator) -> Body:
    """An acted gait, or now and then a simulated limp."""
    choices = _of_set(data, "skeleton/gist", False) + 2 * _of_set(data, SIMULATED, False)
    return choices[rng.integers(len(choices))]


def made_walk(
    body: Body, kinds: list[str], rng: Generator, most_frames: int = 135
) -> tuple[Kinematics, Truth]:
    """This body as another person, with these deviations."""
    first = rng.integers(max(len(body.walk.cycle) - most_frames, 0) + 1)
    walk = body.walk.frames(slice(first, first + most_frames))
    habits.vary_build(walk, rng)
    habits.vary_style(walk, rng)
    if body.label != "normal":
        walk.duration_s *= rng.uniform(0.65, 1.1)  # actors walk slowly
        return walk, Truth((body.label,), (body.condition,))
    habits.vary_pace(walk, rng)
    if kinds:
        deviations.apply(walk, kinds, deviations.PLAIN, rng)
    elif rng.random() < 0.5:
        deviations.apply(walk, deviations.draw(rng), deviations.MILD, rng)
    if not kinds or rng.random() < 0.6:  # they hide a limp, and a label for what is hidden teaches guessing
        habits.add_distractions(walk, rng)
    return walk, truth_of(kinds) if kinds else HEALTHY
