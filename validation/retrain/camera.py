"""The model for outlines.

Every walk is filmed by two random cameras, in a rough take and a
plain one, and a third of the takes are from behind. Acted gaits are slow, so simulated limps at ordinary
speeds are added, and normal walks again at a slower pace. A copy keeps its subject, and so its fold.
"""

import csv
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait import render
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.methods import save_model
from gaitwatch.gait.verdicts.methods.model import USUAL_LIMP_RATE
from gaitwatch.train import training
from validation.motions import read_skeleton

ALERT_THRESHOLD = 0.7
"""From `USUAL_LIMP_RATE`, this takes evidence of about 20 to 1."""
AWAY_SHARE = 1 / 3
SLOW_PACE = (0.6, 0.9)
CMU_TAKES = 6
SIMULATED_PEOPLE = 80
LEAST_SEVERITY = 0.6

Example = tuple[Motion, str, str, float]
"""The walk, its label, its subject and the pace to play it at."""


def examples(data: Path, rng: np.random.Generator) -> Iterator[Example]:
    gist, cmu = (read_labels(data / "skeleton" / name / "labels.csv") for name in ("gist", "cmu"))
    for file in gist + CMU_TAKES * cmu:
        motion = read_skeleton(file.path)
        yield motion, file.label or "normal", file.subject, 1.0
        if file.label == "normal" and rng.random() < 0.5:
            yield motion, "normal", file.subject, rng.uniform(*SLOW_PACE)
    for person in range(SIMULATED_PEOPLE):
        for side in (None, "left", "right"):
            cycle = library.draw(rng, side, LEAST_SEVERITY)
            motion = walk(cycle, distance_m=4.0, phase=rng.random()).motion
            yield motion, cycle.walker.label, f"simulated{person}", 1.0


def film(example: Example, rough: bool, clip: Path, seed: int) -> tuple[str, str, str]:
    motion, label, subject, pace = example
    rng = np.random.default_rng(seed)
    take = render.random_take(motion, rng, rng.random() < AWAY_SHARE, pace, rough)
    render.film([take.motion], clip, take.camera, take.look, seed)
    return clip.name, subject, label


def film_all(data: Path, table: Path, seed: int) -> None:
    takes = enumerate(product((True, False), examples(data, np.random.default_rng(seed))))
    rows = Parallel(-1, verbose=1)(
        delayed(film)(example, rough, table.with_name(f"{n:04}.mp4"), 100_000 * seed + n)
        for n, (rough, example) in takes
    )
    with table.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("path", "subject", "label"), *rows])


def write(data: Path, out: Path, seed: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        labels = Path(scratch) / "labels.csv"
        film_all(data, labels, seed)
        recordings = training.read_recordings([labels])
    save_model(
        out, training.fit(recordings, "dbn", alert_threshold=ALERT_THRESHOLD, limp_rate=USUAL_LIMP_RATE)
    )
