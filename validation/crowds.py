"""Tracking, coverage and verdicts where people are not alone."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.nodes.contract.settings import Config
from validation.figures import Figure, amount, count
from validation.modalities import alerts
from validation.tracks import Tracks, read_caviar, read_tracks, score
from validation.video import clips

OVERLAPS = (0.3, 0.5)
TALL_PX, SIX_STEPS_S, LEAST_TRAVEL_HEIGHTS = 80, 3.3, 0.8


def follow(clip: Path) -> tuple[Tracks, list[Record]]:
    [source] = Inputs(Config()).sources(clip)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "tracks.txt"
        records = [e.record for e, _ in Chain(Config()).events(source, tracks=file) if e.kind == "walk"]
        return read_tracks(file), records


def scenes(data: Path) -> dict[str, tuple[Path, Tracks | None, float]]:
    """Each clip, its true boxes if it has any, and its frame rate."""
    crowds, corridor = data / "video/crowds", data / "video/tracks"
    return {
        "PETS 2009": (crowds / "pets.mp4", read_tracks(crowds / "pets.txt"), 7),
        "TUD campus": (crowds / "campus.mp4", read_tracks(crowds / "campus.txt"), 25),
        "CAVIAR corridor": (corridor / "corridor.mpg", read_caviar(corridor / "corridor_boxes.xml"), 25),
        "CAVIAR mall": (crowds / "mall.mp4", None, 25),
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


def tracking(data: Path) -> Iterator[Figure]:
    known = scenes(data)
    followed = Parallel(-1)(delayed(follow)(clip) for clip, _, _ in known.values())
    for (name, (_, truth, fps)), (found, records) in zip(known.items(), followed, strict=True):
        for least in OVERLAPS if truth else ():
            scores = score(truth, found, least)
            for kind in ("mota", "idf1"):
                yield amount(name, f"{kind.upper()} at {least}", scores[kind], "higher", 2)
        judged = [record for record in records if not record["reason"]]
        people = [str(record["track"]) for record in judged]
        yield count(name, "Walkers judged", (str(p) in people for p in sorted(walkers(found, fps))), "higher")
        yield count(
            name, "Verdicts that are normal", (r["gait"] == "normal" for r in judged), "higher", people
        )
        yield amount(name, "Alerts", sum(record["alert"] for record in records), "lower")


def pairs(data: Path) -> Iterator[Figure]:
    """The limper is the one further right."""
    both, alerted, right, wronged = [], [], [], []
    for file, result in clips(data, "pairs"):
        judged = sorted(
            (r for r in result["both"] if not r["reason"]), key=lambda r: r["box"][0] + r["box"][2]
        )
        both.append(len({record["track"] for record in judged}) == 2)
        limper = [r for r in judged if both[-1] and r["track"] == judged[-1]["track"]]
        alerted.append(alerts(limper))
        right.append(any(record["gait"] == file.label for record in limper))
        wronged.append(alerts([record for record in judged if record not in limper]))
    yield count("Pairs", "Both judged", both, "higher")
    yield count("Pairs", "Limper's verdict right", right, "higher")
    yield count("Pairs", "Limper alerts", alerted, "higher")
    yield count("Pairs", "Companion alerts", wronged, "lower")
