"""Rendered groups of two to six travellers, one of whom limps. The walks are simulated."""

import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import cache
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
from validation.groups import Group, random_group
from validation.pose_cache import Samples, cached, samples_in

SCENES, FIRST_SCENES = 60, 4
LEAST_SEVERITY, DISTANCE_M = 0.6, 5.5


class Traveller(NamedTuple):
    scene: str
    limps: bool
    judged: bool
    abnormal: bool
    alerted: bool


@cache
def scene(seed: int) -> Group:
    """The first of them limps."""
    rng = np.random.default_rng(seed)

    def walker(side: str | None, distance_m: float = DISTANCE_M) -> Motion:
        return walk(library.draw(rng, side, LEAST_SEVERITY), distance_m, phase=rng.random()).motion

    walks = [walker(rng.choice(["left", "right"])), *(walker(None) for _ in range(rng.integers(1, 6)))]
    order = rng.permutation(len(walks))
    made = random_group([walks[i] for i in order], walker(None, 8.0), rng)
    first = int(order.argmin())
    for each in (made.motions, made.looks):
        each.insert(0, each.pop(first))
    return made


def whose(record: Record, made: Group) -> int:
    """The person whom a record's box fits best, in the second after its last step."""
    size = made.camera.width, made.camera.height

    def fit(motion: Motion) -> float:
        near = motion.joints[(motion.time_s >= record["end_s"]) & (motion.time_s < record["end_s"] + 0.6)]
        boxes = (as_fractions(box_of(made.camera.project(joints)[0]), size) for joints in near)
        return max((overlap(np.array(box), np.array(record["box"])) for box in boxes), default=0.0)

    return int(np.argmax([fit(motion) for motion in made.motions]))


def filmed(seed: int, made: Group) -> AbstractContextManager[Path]:
    return kept(
        f"{_name(seed, made)}.mp4",
        lambda clip: render.film(made.motions, clip, made.camera, made.looks[0], seed, made.looks),
    )


def _name(seed: int, made: Group) -> str:
    """By where everyone is, to the centimetre, so that what is kept is never scored as another scene."""
    places = np.concatenate([np.nan_to_num(motion.joints[::10]) for motion in made.motions])
    return f"scene_{seed:03}_{zlib.crc32(np.rint(100 * places).astype(np.int32).tobytes()):08x}"


def samples(seed: int) -> Samples:
    def posed() -> Samples:
        with filmed(seed, made) as clip:
            return samples_in(clip)

    made = scene(seed)
    return cached(_name(seed, made), posed)


def travellers(seed: int, records: list[Record]) -> list[Traveller]:
    made = scene(seed)
    found = [(whose(record, made), record) for record in records if not record["reason"]]
    judged, alerted = {who for who, _ in found}, {who for who, record in found if record["alert"]}
    abnormal = {who for who, record in found if record["gait"] != "normal"}
    return [
        Traveller(str(seed), i == 0, i in judged, i in abnormal, i in alerted) for i in range(len(made.looks))
    ]


def _as_shipped(seed: int) -> list[Traveller]:
    with filmed(seed, scene(seed)) as clip:
        return travellers(seed, gaitwatch.analyze(clip))


def first_scenes(_data: Path) -> Iterator[Figure]:
    """A scene counts as one subject, since its people share a camera and hide each other."""
    people = [
        person for found in Parallel(-1)(map(delayed(_as_shipped), range(FIRST_SCENES))) for person in found
    ]
    for name, limps, better in (("Limpers", True, "higher"), ("Others", False, "lower")):
        group = [person for person in people if person.limps == limps]
        where = [person.scene for person in group]
        yield count(name, "Judged", (person.judged for person in group), "higher", where)
        yield count(name, "Alerts", (person.alerted for person in group), better, where)
