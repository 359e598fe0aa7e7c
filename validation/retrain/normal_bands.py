"""The report's normal bands, from the healthy walks of GIST, CMU and mea-lab."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from gaitwatch.gait import render
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.walks.cycles import gait_cycles
from gaitwatch.judge.analysis import gather_evidence
from validation.motions import evidence_of, read_skeleton

SETS = ("skeleton/gist", "skeleton/cmu", "pose/mea")
FILMED = {"skeleton/gist": 4, "skeleton/cmu": 1}
"""Every so many walks are also filmed, for the outline's curves."""


def moments(news: Iterable[Evidence]) -> dict[str, np.ndarray]:
    """By curve, the mean and the mean square over each walk's mean cycle on each side."""
    curves = defaultdict(list)
    for evidence in news:
        for name, sides in gait_cycles(evidence).items():
            curves[name] += [cycles.mean(axis=0) for cycles in sides.values()]
    return {name: np.mean([each, np.square(each)], axis=1) for name, each in curves.items()}


def filmed(motions: list[Motion], clip: Path, first_seed: int) -> Iterable[Evidence]:
    for seed, motion in enumerate(motions, first_seed):
        take = render.random_take(motion, np.random.default_rng(seed))
        render.film([take.motion], clip, take.camera, take.look, seed)
        yield from (evidence for evidence in gather_evidence(clip) if "foot_lead" in evidence.signals)


def write(data: Path, out: Path, seed: int) -> None:
    pooled = defaultdict(list)
    for folder in SETS:
        healthy = [file for file in read_labels(data / folder / "labels.csv") if file.label == "normal"]
        motions = [read_skeleton(file.path) for file in healthy]
        found = moments(evidence for motion in motions for evidence in evidence_of(motion))
        if folder in FILMED:
            with tempfile.TemporaryDirectory() as scratch:
                clip = Path(scratch) / "walk.mp4"
                found = moments(filmed(motions[:: FILMED[folder]], clip, 100_000 * seed)) | found
        for name, pair in found.items():
            pooled[name].append(pair)
    bands = {}
    for name, pairs in pooled.items():
        mean, square = np.mean(pairs, axis=0)
        both = {"mean": mean, "sd": np.sqrt(square - mean**2)}
        bands[name] = {key: [float(f"{value:.3g}") for value in curve] for key, curve in both.items()}
    out.write_text(json.dumps(bands) + "\n", encoding="utf-8")
