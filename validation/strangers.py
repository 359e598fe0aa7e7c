"""The camera route on people whom the model never met, as the median of several seeds.

Each clip goes through the fit and infer nodes with the model that was trained without its person's fold.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.alert.verdicts import Record
from validation import rendered_crowds
from validation.cross_validation import Trained, without_each_fold
from validation.figures import Better, Figure, count
from validation.keypoints import projected
from validation.modalities import alerts, main_walk, replayed
from validation.motions import read_keypoints
from validation.pose_cache import Samples, as_at_a_site, samples_of
from validation.subjects import PUT_ASIDE, fold

SLOW = 0.6
FIXED_FALSE_ALERT_RATE = 0.01
_HEALTHY_SETS = ("brisk", "koa", "side", "retimed", "kth", "crowds")


@dataclass(frozen=True)
class Clip:
    name: str
    subject: str
    label: str | None
    samples: Callable[[], Samples]


Runs = list[list[tuple[Clip, list[Record]]]]
"""By seed, each clip and its records."""
Flags = Callable[[Clip, list[Record]], list[Any]]
"""One for each thing that a row counts in a clip, which may be none."""


def _frames(file: LabelledFile, pace: float = 1.0, number: int | None = None) -> list[Keypoints]:
    motion = read_keypoints(file.path) if number is None else projected(file, 0, number)
    return list(Motion2D(motion.time_s / pace, motion.points).frames())


def _clips(data: Path) -> dict[str, list[Clip]]:
    def labelled(folder: str, samples: Callable[[LabelledFile, int], Samples]) -> list[Clip]:
        files = enumerate(read_labels(data / folder / "labels.csv"))
        return [
            Clip(file.path.stem, file.subject, file.label, partial(samples, file, n)) for n, file in files
        ]

    filmed = ("side", "retimed", "abnormal", "kth")
    slowed = labelled("pose/koa", lambda file, _: _frames(file, SLOW))
    crowds = [*sorted((data / "video/crowds").glob("*.mp4")), data / "video/tracks/corridor.mpg"]
    return {
        **{name: labelled(f"pose/{name}", lambda file, _: _frames(file)) for name in ("brisk", "koa")},
        **{name: labelled(f"video/{name}", lambda file, _: samples_of(file.path)) for name in filmed},
        "slowed": [clip for clip in slowed if clip.label == "normal"],
        "ucalgary": labelled("skeleton/ucalgary", lambda file, number: _frames(file, number=number)),
        "crowds": [Clip(clip.stem, clip.stem, "normal", partial(samples_of, clip)) for clip in crowds],
        "rendered": [
            Clip(str(n), f"scene{n}", None, partial(rendered_crowds.samples, n))
            for n in range(rendered_crowds.SCENES)
        ],
    }


def _judged(clip: Clip, models: list[Trained]) -> list[list[Record]]:
    samples, found = clip.samples(), []
    for model in models:
        with model.in_use() as settings:
            found.append(replayed(as_at_a_site(samples, settings), settings))
    return found


def run(clips: list[Clip], models: list[list[Trained]]) -> Runs:
    found = Parallel(-1)(
        delayed(_judged)(clip, [by_fold[fold(clip.subject)] for by_fold in models]) for clip in clips
    )
    return [list(zip(clips, records, strict=True)) for records in zip(*found, strict=True)]


@cache
def _runs(data: Path) -> dict[str, Runs]:
    return {name: run(clips, without_each_fold(data)) for name, clips in _clips(data).items()}


def row(name: str, runs: Runs, flags: Flags, better: Better) -> Iterator[Figure]:
    """The median seed's count, the lowest and highest, and the median on the people who were put aside."""

    def by_seed(column: str, aside: bool) -> list[Figure]:
        counts = []
        for found in runs:
            pairs = [(flag, clip.subject) for clip, records in found for flag in flags(clip, records)]
            pairs = [pair for pair in pairs if not aside or fold(pair[1]) == PUT_ASIDE]
            counts.append(count(name, column, (flag for flag, _ in pairs), better, (who for _, who in pairs)))
        return sorted(counts, key=lambda figure: int(figure.value) / max(int(figure.total), 1))

    everyone, aside = by_seed("Median seed", aside=False), by_seed("People put aside", aside=True)
    values = [int(figure.value) for figure in everyone]
    yield everyone[len(everyone) // 2]
    yield Figure(name, "Fewest", str(min(values)), "", "", "")
    yield Figure(name, "Most", str(max(values)), "", "", "")
    yield aside[len(aside) // 2]


def _where(healthy: bool, holds: Callable[[Clip, list[Record]], object]) -> Flags:
    return lambda clip, records: (
        [holds(clip, records)] if clip.label and (clip.label == "normal") == healthy else []
    )


def _called_right(clip: Clip, records: list[Record]) -> bool:
    return (main_walk(records) or {}).get("gait") == clip.label


def _alerts(_: Clip, records: list[Record]) -> bool:
    return alerts(records)


def _passers(_: Clip, records: list[Record]) -> list[bool]:
    """A pass is a track that left a record."""
    judged = {record["track"] for record in records if not record["reason"]}
    return [track in judged for track in sorted({record["track"] for record in records})]


def _verdicts(holds: Callable[[Record], object]) -> Flags:
    return lambda _, records: [holds(record) for record in records if not record["reason"]]


def _travellers(limps: bool, field: str) -> Flags:
    def flags(clip: Clip, records: list[Record]) -> list[bool]:
        people = rendered_crowds.travellers(int(clip.name), records)
        return [getattr(person, field) for person in people if person.limps == limps]

    return flags


def healthy(data: Path) -> Iterator[Figure]:
    runs = _runs(data)
    alone = {
        "brisk": "Brisk walks, through AlphaPose and OpenPose",
        "side": "Side views",
        "koa": "Patients' controls",
        "slowed": f"The controls at {SLOW} of their pace",
        "retimed": "Approaches",
        "ucalgary": "UCalgary, projected from the front",
    }
    for name, title in alone.items():
        yield from row(f"{title}: called normal", runs[name], _where(True, _called_right), "higher")
        yield from row(f"{title}: alerts", runs[name], _where(True, _alerts), "lower")
    for name, title in {"kth": "KTH", "crowds": "Real crowds"}.items():
        yield from row(f"{title}: passes judged", runs[name], _passers, "higher")
        yield from row(
            f"{title}: abnormal verdicts", runs[name], _verdicts(lambda r: r["gait"] != "normal"), "lower"
        )
        yield from row(f"{title}: alerts", runs[name], _verdicts(lambda r: r["alert"]), "lower")
    for field, title, better in (
        ("judged", "judged", "higher"),
        ("abnormal", "abnormal verdicts", "lower"),
        ("alerted", "alerts", "lower"),
    ):
        yield from row(f"Rendered crowds: {title}", runs["rendered"], _travellers(False, field), better)


def abnormal(data: Path) -> Iterator[Figure]:
    runs = _runs(data)
    yield from row("Patients: alerts", runs["koa"], _where(False, _alerts), "higher")
    with_side = _where(False, lambda clip, found: any(r["alert"] and r["gait"] == clip.label for r in found))
    yield from row("Retimed limps: alerts with the right side", runs["retimed"], with_side, "higher")
    yield from row("Acted limp and circumduction: alerts", runs["abnormal"], _where(False, _alerts), "higher")
    yield from row(
        "UCalgary, projected from the front: alerts", runs["ucalgary"], _where(False, _alerts), "higher"
    )
    yield from row(
        "Rendered crowds: limpers' alerts", runs["rendered"], _travellers(True, "alerted"), "higher"
    )


def at_fixed_rate(data: Path) -> Iterator[Figure]:
    """Each seed's threshold is the one that 1% of the verdicts on real, healthy walkers would reach."""
    runs, peaks = _runs(data), defaultdict(list)
    for name in _HEALTHY_SETS:
        for seed, found in enumerate(runs[name]):
            peaks[seed] += [
                r["peak"]
                for clip, records in found
                if clip.label == "normal"
                for r in records
                if not r["reason"]
            ]
    thresholds = [np.quantile(peaks[seed], 1 - FIXED_FALSE_ALERT_RATE) for seed in sorted(peaks)]
    titles = {
        "koa": "Patients",
        "retimed": "Retimed limps",
        "abnormal": "Acted limp and circumduction",
        "ucalgary": "UCalgary, projected from the front",
    }
    for name, title in titles.items():
        rejudged = [
            [
                (clip, [r | {"alert": (r["peak"] or 0) > threshold} for r in records])
                for clip, records in found
            ]
            for found, threshold in zip(runs[name], thresholds, strict=True)
        ]
        yield from row(title, rejudged, _where(False, _alerts), "higher")
