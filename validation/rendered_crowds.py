"""Rendered groups of two to six travellers, one of whom limps. The walks are simulated."""

import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

import gaitwatch
from gaitwatch.gait import render
from gaitwatch.gait.figures import as_fractions, box_of, overlap
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.nodes.alert.verdicts import Record
from validation.cache import kept
from validation.figures import Figure, count
from validation.gatherings import Gathering, gather

SCENES, FIRST_SCENES = 200, 4
LEAST_SEVERITY, DISTANCE_M = 0.6, 5.5


class Traveller(NamedTuple):
    scene: str
    limps: bool
    burden: str
    judged: bool
    alerted: bool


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


def filmed(seed: int, made: Gathering) -> AbstractContextManager[Path]:
    """Named by where everyone is, to the centimetre, so that a kept clip is never scored as another scene."""
    places = np.concatenate([np.nan_to_num(motion.joints[::10]) for motion in made.motions])
    name = f"scene_{seed:03}_{zlib.crc32(np.rint(100 * places).astype(np.int32).tobytes()):08x}.mp4"
    return kept(
        name, lambda clip: render.film(made.motions, clip, made.camera, made.looks[0], seed, made.looks)
    )


def travellers(seed: int) -> list[Traveller]:
    made = scene(seed)
    with filmed(seed, made) as clip:
        records = [(whose(r, made), r) for r in gaitwatch.analyze(clip) if not r["reason"]]
    judged, alerted = {who for who, _ in records}, {who for who, record in records if record["alert"]}
    return [
        Traveller(str(seed), i == 0, look.burden or "nothing", i in judged, i in alerted)
        for i, look in enumerate(made.looks)
    ]


def _figures(scenes: int, by_burden: bool) -> Iterator[Figure]:
    """A scene counts as one subject, since its people share a camera and hide each other."""
    people = [person for found in Parallel(-1)(map(delayed(travellers), range(scenes))) for person in found]
    others = [person for person in people if not person.limps]
    groups = {"Limpers": [person for person in people if person.limps], "Others": others}
    for burden in sorted({person.burden for person in others}) if by_burden else ():
        groups[f"Others, with {burden}"] = [person for person in others if person.burden == burden]
    for name, group in groups.items():
        where, better = [person.scene for person in group], "higher" if name == "Limpers" else "lower"
        yield count(name, "Judged", (person.judged for person in group), "higher", where)
        yield count(name, "Alerts", (person.alerted for person in group), better, where)


def all_scenes(_data: Path) -> Iterator[Figure]:
    return _figures(SCENES, by_burden=True)


def first_scenes(_data: Path) -> Iterator[Figure]:
    return _figures(FIRST_SCENES, by_burden=False)
