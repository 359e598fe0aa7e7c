"""Tracking, coverage and verdicts where people are not alone."""

import tempfile
from collections import defaultdict
from pathlib import Path

import motmetrics
import numpy as np

from gaitwatch.gait.figures import overlap
from gaitwatch.judge.analysis import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.nodes.contract.settings import Config
from validation.masks import true_boxes
from validation.shares import count, row, share
from validation.video import clips
from validation.witnesses import alerts

OVERLAPS = (0.3, 0.5)
TALL_PX, SIX_STEPS_S, LEAST_TRAVEL_HEIGHTS = 80, 3.3, 0.8

Tracks = dict[int, dict[int, np.ndarray]]
"""By frame, from 1, each person's left, top, right and bottom."""


def read_tracks(path: Path) -> Tracks:
    tracks: Tracks = defaultdict(dict)
    for line in path.read_text().splitlines():
        frame, person, left, top, width, height = map(float, line.split(",")[:6])
        tracks[int(frame)][int(person)] = np.array([left, top, left + width, top + height])
    return tracks


def follow(clip: Path) -> tuple[Tracks, list[Record]]:
    [source] = Inputs(Config()).sources(clip)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "tracks.txt"
        records = [e.record for e, _ in Chain(Config()).events(source, tracks=file) if e.kind == "walk"]
        return read_tracks(file), records


def score(truth: Tracks, found: Tracks, least_overlap: float) -> dict[str, float]:
    matches = motmetrics.MOTAccumulator()
    for frame in sorted({*truth, *found}):
        true, ours = truth.get(frame, {}), found.get(frame, {})
        overlaps = np.array([[overlap(a, b) for b in ours.values()] for a in true.values()])
        costs = np.where(overlaps >= least_overlap, 1 - overlaps, np.nan).reshape(len(true), len(ours))
        matches.update(list(true), list(ours), costs, frame)
    return (
        motmetrics.metrics.create()
        .compute(matches, metrics=["mota", "idf1", "recall", "precision"])
        .iloc[0]
        .to_dict()
    )


def scenes(data: Path) -> dict[str, tuple[Path, Tracks | None, float]]:
    """Each clip, its true boxes if it has any, and its frame rate."""
    crowds, corridor = data / "video/crowds", data / "video/tracks"
    return {
        "campus": (crowds / "campus.mp4", read_tracks(crowds / "campus.txt"), 25),
        "corridor": (
            corridor / "corridor.mpg",
            dict(enumerate(true_boxes(corridor / "corridor_boxes.xml"), 1)),
            25,
        ),
        "mall": (crowds / "mall.mp4", None, 25),
        "pets": (crowds / "pets.mp4", read_tracks(crowds / "pets.txt"), 7),
    }


def walkers(tracks: Tracks, fps: float) -> set[int]:
    """Our tracks that are tall enough for long enough, and go somewhere."""
    paths = defaultdict(list)
    for boxes in tracks.values():
        for person, box in boxes.items():
            if box[3] - box[1] >= TALL_PX:
                paths[person].append(box)
    return {
        person
        for person, boxes in paths.items()
        if len(boxes) >= SIX_STEPS_S * fps
        and np.ptp(np.array(boxes), axis=0).max() > LEAST_TRAVEL_HEIGHTS * (boxes[0][3] - boxes[0][1]) / 2
    }


def report_tracking(data: Path) -> None:
    for name, (clip, truth, fps) in scenes(data).items():
        found, records = follow(clip)
        scores = (score(truth, found, least) for least in OVERLAPS) if truth else ()
        figures = [f"{each['mota']:.2f} / {each['idf1']:.2f}" for each in scores] or ["–"] * len(OVERLAPS)
        judged = {record["track"] for record in records if not record["reason"]}
        covered = count(person in judged for person in walkers(found, fps))
        normal = count(r["gait"] == "normal" for r in records if not r["reason"])
        row(name, *figures, covered, normal, sum(record["alert"] for record in records))


def report_pairs(data: Path) -> None:
    """The limper is the one further right."""
    both, alerted, right, wronged = [], [], [], []
    for file, result in clips(data, "pairs"):
        judged = sorted(
            (r for r in result.records["both"] if not r["reason"]), key=lambda r: r["box"][0] + r["box"][2]
        )
        both.append(len({record["track"] for record in judged}) == 2)
        limper = [r for r in judged if both[-1] and r["track"] == judged[-1]["track"]]
        alerted.append(alerts(limper))
        right.append(any(record["gait"] == file.label for record in limper))
        wronged.append(alerts([record for record in judged if record not in limper]))
    for title, flags in {
        "Both judged": both,
        "Limper's verdict right": right,
        "Limper alerts": alerted,
        "Companion alerts": wronged,
    }.items():
        row(f"Pairs: {title.lower()}", share(flags))
