"""Rendered groups of two to six travellers, one of whom limps. The walks are simulated."""

import os
import tempfile
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import gaitwatch
from gaitwatch.gait import render
from gaitwatch.gait.figures import as_fractions, box_of, overlap
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.nodes.alert.verdicts import Record
from validation.gatherings import Gathering, gather
from validation.shares import row, share

SCENES = int(os.environ.get("GAITWATCH_SCENES", 200))
LEAST_SEVERITY, DISTANCE_M = 0.6, 5.5


def scene(seed: int) -> Gathering:
    """The first of them limps."""
    rng = np.random.default_rng(seed)

    def walker(side: str | None, distance_m: float = DISTANCE_M) -> Motion:
        return walk(library.draw(rng, side, LEAST_SEVERITY), distance_m, phase=rng.random()).motion

    walks = [walker(rng.choice(["left", "right"])), *(walker(None) for _ in range(rng.integers(1, 6)))]
    order = rng.permutation(len(walks))
    made = gather([walks[i] for i in order], walker(None, 8.0), rng)
    first = int(order.argmin())
    for each in (made.motions, made.looks):
        each.insert(0, each.pop(first))
    return made


def whose(record: Record, made: Gathering) -> int:
    """The person whom a record's box fits best, in the second after its last step."""
    size = made.camera.width, made.camera.height

    def fit(motion: Motion) -> float:
        near = motion.joints[(motion.time_s >= record["end_s"]) & (motion.time_s < record["end_s"] + 0.6)]
        boxes = (as_fractions(box_of(made.camera.project(joints)[0]), size) for joints in near)
        return max((overlap(np.array(box), np.array(record["box"])) for box in boxes), default=0.0)

    return int(np.argmax([fit(motion) for motion in made.motions]))


def outcomes(seed: int) -> list[tuple[bool, str | None, bool, bool]]:
    """For each person: whether they limp, their burden, and whether they were judged and alerted."""
    made = scene(seed)
    with tempfile.TemporaryDirectory() as folder:
        render.film(made.motions, Path(folder) / "scene.mp4", made.camera, made.looks[0], seed, made.looks)
        records = [
            (whose(r, made), r) for r in gaitwatch.analyze(Path(folder) / "scene.mp4") if not r["reason"]
        ]
    return [
        (
            i == 0,
            look.burden,
            any(who == i for who, _ in records),
            any(who == i and r["alert"] for who, r in records),
        )
        for i, look in enumerate(made.looks)
    ]


def report(_data: Path) -> None:
    people = [person for found in Parallel(-1)(map(delayed(outcomes), range(SCENES))) for person in found]
    groups = {"Limpers": [p for p in people if p[0]], "Others": [p for p in people if not p[0]]}
    for burden in sorted({p[1] or "" for p in people}):
        groups[f"Others, with {burden or 'nothing'}"] = [
            p for p in groups["Others"] if (p[1] or "") == burden
        ]
    for name, group in groups.items():
        row(name, share(p[2] for p in group), share(p[3] for p in group))
