"""People's boxes, frame by frame, scored against published ones."""

from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import motmetrics
import numpy as np

from gaitwatch.gait.figures import overlap

Tracks = dict[int, dict[int, np.ndarray]]
"""By frame, from 1, each person's left, top, right and bottom."""


def read_tracks(path: Path) -> Tracks:
    """MOTChallenge's text."""
    tracks: Tracks = defaultdict(dict)
    for line in path.read_text().splitlines():
        frame, person, left, top, width, height = map(float, line.split(",")[:6])
        tracks[int(frame)][int(person)] = np.array([left, top, left + width, top + height])
    return tracks


def read_caviar(path: Path) -> Tracks:
    tracks: Tracks = {}
    for number, frame in enumerate(ElementTree.parse(path).iter("frame"), 1):
        tracks[number] = {}
        for person in frame.iterfind("objectlist/object"):
            x, y, w, h = (float(next(person.iter("box")).attrib[key]) for key in ("xc", "yc", "w", "h"))
            tracks[number][int(person.attrib["id"])] = np.array([x - w / 2, y - h / 2, x + w / 2, y + h / 2])
    return tracks


def score(truth: Tracks, found: Tracks, least_overlap: float) -> dict[str, float]:
    matches = motmetrics.MOTAccumulator()
    for frame in sorted({*truth, *found}):
        true, ours = truth.get(frame, {}), found.get(frame, {})
        overlaps = np.array([[overlap(a, b) for b in ours.values()] for a in true.values()])
        costs = np.where(overlaps >= least_overlap, 1 - overlaps, np.nan).reshape(len(true), len(ours))
        matches.update(list(true), list(ours), costs, frame)
    scores = motmetrics.metrics.create().compute(matches, metrics=["mota", "idf1", "recall", "precision"])
    return scores.iloc[0].to_dict()
