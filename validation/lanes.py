"""Two cameras on one lane: what combining their evidence gains, and how often two people are taken for one.

UCalgary's walks are projected into a front and a side camera, each with its own pose errors, and go through
the fit and infer nodes.
"""

import heapq
import itertools
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.joints import KEYPOINTS
from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.alert.verdicts import Record, Verdicts
from gaitwatch.nodes.contract.messages import Belief, End, News, Origin, Poses
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.infer.node import InferNode
from validation.figures import Figure, count
from validation.keypoints import projected

CAMERAS_DEG = {"front": 0, "side": 90}
FPS = 15
_ALL = dict.fromkeys(CAMERAS_DEG, (0.0, 1.0))
_HIDDEN_SHARE = 0.5
"""Of a person's width. If someone taller in the picture covers more, pose does not find them."""
_ABREAST_PX = 250
"""How far to either side of the middle people walk, as the front camera sees it."""

Stretches = dict[str, tuple[float, float]]
"""The part of each walk, in shares of its length, that each camera sees."""
Traffic = tuple[float, Stretches]
"""With the mean time between walkers, who come at random."""
SAME_STRETCH: dict[str, Traffic] = {"Every 8 s": (8.0, _ALL), "Every 3 s": (3.0, _ALL)}
OTHER_STRETCHES: dict[str, Traffic] = {
    "Every 5 s, views half shared": (5.0, {"front": (0.0, 0.67), "side": (0.33, 1.0)}),
    "Every 5 s, views not shared": (5.0, {"front": (0.0, 0.5), "side": (0.5, 1.0)}),
}


@dataclass(frozen=True)
class Walker:
    file: LabelledFile
    views: dict[str, Motion2D]

    @property
    def limps(self) -> bool:
        return self.file.label != "normal"


@cache
def _walkers(data: Path) -> list[Walker]:
    return [
        Walker(file, {name: projected(file, deg, 1000 * deg + number) for name, deg in CAMERAS_DEG.items()})
        for number, file in enumerate(read_labels(data / "skeleton/ucalgary/labels.csv"))
    ]


def _config(lane: str | None) -> Config:
    return Config.model_validate({"sources": [{"name": n, "url": "x", "lane": lane} for n in CAMERAS_DEG]})


def _filmed(
    walkers: Sequence[Walker], starts_s: np.ndarray, camera: str, stretch: tuple[float, float]
) -> Iterator[Keypoints]:
    """Everyone in one picture. A person's track is their place in `walkers`, from 1."""
    frames: dict[int, dict[int, np.ndarray]] = defaultdict(dict)
    aside_px = np.random.default_rng(0).uniform(-1, 1, len(walkers)) * _ABREAST_PX * (camera == "front")
    for place, walker in enumerate(walkers):
        points = walker.views[camera].points[:, 0] + (aside_px[place], 0, 0)
        for number in range(*(round(share * len(points)) for share in stretch)):
            if np.isfinite(points[number]).any():
                frames[round(FPS * starts_s[place]) + number][place + 1] = points[number]
    for number in range(max(frames) + FPS):
        people = frames.get(number, {})
        points = np.array(list(people.values()), np.float32).reshape(-1, len(KEYPOINTS), 3)
        seen = ~_hidden(points)
        yield Keypoints(number / FPS, list(itertools.compress(people, seen)), points[seen])


def _hidden(people: np.ndarray) -> np.ndarray:
    (left, top), (right, bottom) = (edge.reduce(people[..., :2], axis=1).T for edge in (np.fmin, np.fmax))
    covered = np.minimum.outer(right, right) - np.maximum.outer(left, left)
    behind = np.less.outer(bottom - top, bottom - top)
    return (behind & (covered > _HIDDEN_SHARE * (right - left)[:, None])).any(axis=1)


def _news(walkers: Sequence[Walker], starts_s: np.ndarray, stretches: Stretches) -> list[News | End]:
    """Of both cameras, in order of time."""
    fit, by_camera = FitNode(_config(None)), []
    for camera, stretch in stretches.items():
        origin = Origin(camera, "", "", None, live=False)
        messages = [Poses(origin, each.time_s, each) for each in _filmed(walkers, starts_s, camera, stretch)]
        ending = End(origin, messages[-1].wall_s, last=True)
        by_camera.append([news for message in (*messages, ending) for _, news in fit.fit(message)])
    return list(heapq.merge(*by_camera, key=lambda news: news.wall_s))


def _judged(news: Sequence[News | End], lane: str | None) -> tuple[list[Record], list[tuple[int, int]]]:
    """Each finished walk. And for each walk that took up evidence, its track and the one that gave it."""
    infer, verdicts = InferNode(_config(lane)), Verdicts()
    records: list[Record] = []
    joins: dict[str, tuple[int, int]] = {}
    last_judged: dict[str, int] = {}
    for _, belief in (answer for message in news for answer in infer.handle(message)):
        records += [event.record for event in verdicts.handle(belief) if event.kind == "walk"]
        if isinstance(belief, Belief):
            for other in belief.combined_with:
                joins.setdefault(belief.walk_id, (belief.evidence.track, last_judged[other]))
            if belief.gait:
                last_judged[belief.source] = belief.evidence.track
    return records, list(joins.values())


def _alone(walker: Walker) -> dict[str, list[Record]]:
    news = _news([walker], np.zeros(1), _ALL)
    apart = _judged(news, None)[0]
    return {
        "Front alone": [record for record in apart if record["source"] == "front"],
        "Side alone": [record for record in apart if record["source"] == "side"],
        "Both, with no lane": apart,
        "Both, on one lane": _judged(news, "lane")[0],
    }


def two_views(data: Path) -> Iterator[Figure]:
    walkers = _walkers(data)
    results = Parallel(-1)(delayed(_alone)(walker) for walker in walkers)
    for row in results[0]:
        for limps in (True, False):
            chosen = [(w, each[row]) for w, each in zip(walkers, results, strict=True) if w.limps == limps]
            yield count(
                row,
                f"Alerts on {'abnormal' if limps else 'normal'} walks",
                (any(record["alert"] for record in records) for _, records in chosen),
                "higher" if limps else "lower",
                (walker.file.subject for walker, _ in chosen),
            )
    row, subjects = "Both, on one lane", [walker.file.subject for walker in walkers]
    yield count(
        row, "Combined", (any(r["combined_with"] for r in each[row]) for each in results), "higher", subjects
    )
    yield count(row, "Two alerts, one incident", _single([each[row] for each in results]), "higher")


def _single(people: Sequence[Sequence[Record]]) -> Iterator[bool]:
    """For each person on whom both cameras alerted, whether that made one incident."""
    for records in people:
        alerts = [record for record in records if record["alert"]]
        if len({record["source"] for record in alerts}) > 1:
            yield len({record["incident"] for record in alerts}) == 1


def _traffic(walkers: Sequence[Walker], row: str, every_s: float, stretches: Stretches) -> list[Figure]:
    rng = np.random.default_rng(zlib.crc32(row.encode()))
    order = [walkers[place] for place in rng.permutation(len(walkers))]
    records, joins = _judged(_news(order, rng.exponential(every_s, len(order)).cumsum(), stretches), "lane")
    people, incidents = defaultdict(list), defaultdict(list)
    for record in records:
        people[record["track"]].append(record)
        if record["alert"]:
            incidents[record["incident"]].append(record["track"])
    joined = [tracks for tracks in incidents.values() if len(tracks) > 1]
    return [
        count(row, "People combined", (any(own == n + 1 for own, _ in joins) for n in range(len(order))), ""),
        count(row, "Evidence of someone else", (own != other for own, other in joins), "lower"),
        count(row, "Two alerts, one incident", _single(list(people.values())), "higher"),
        count(row, "Incidents of two people", (len(set(tracks)) > 1 for tracks in joined), "lower"),
    ]


def _all_traffic(data: Path, rows: dict[str, Traffic], passes: int) -> Iterator[Figure]:
    jobs = (delayed(_traffic)(passes * _walkers(data), row, *rows[row]) for row in rows)
    for figures in Parallel(-1)(jobs):
        yield from figures


def same_stretch(data: Path) -> Iterator[Figure]:
    return _all_traffic(data, SAME_STRETCH, passes=1)


def other_stretches(data: Path) -> Iterator[Figure]:
    return _all_traffic(data, OTHER_STRETCHES, passes=3)
