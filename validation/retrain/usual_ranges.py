"""The usual ranges that an alert's evidence quotes.

They come from real normal walks: as skeletons, as keypoints through random cameras or from side-on video, and
as outlines in real and rendered video.
"""

import json
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import filterfalse
from pathlib import Path

import numpy as np

from gaitwatch.gait import render
from gaitwatch.gait.evidence import Evidence, Features
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.verdicts.findings.measures import seen_as
from gaitwatch.gait.walks.keypoints import KeypointTracks
from gaitwatch.gait.walks.movement.features import is_movement
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.contract.messages import News
from gaitwatch.nodes.contract.settings import Config
from validation.motions import evidence_of, read_keypoints, read_skeleton
from validation.pose_errors import PoseErrors, seen_from
from validation.retrain.usual import measure_usual

EVERY = {"skeleton/gist": 2, "skeleton/cmu": 1, "pose/mea": 2}
"""Every so many normal walks of each set are used."""
FILMED_EVERY = 2
FIRST_SLICES = 4
"""An alert rests on few slices, whose mean strays more than a long walk's."""


def typical(news: Iterable[Evidence]) -> Iterator[Features]:
    walks: dict[tuple[int, str], list[Features]] = defaultdict(list)
    for evidence in news:
        for features in filterfalse(is_movement, evidence.slices):
            walks[evidence.walk, seen_as(features)].append(features)
    for slices in (slices[:FIRST_SLICES] for slices in walks.values() if len(slices) > 1):
        yield {name: float(np.mean([s[name] for s in slices if name in s])) for name in slices[0]}


def _from_keypoints(motion: Motion2D) -> Iterator[Features]:
    walks = KeypointTracks()
    return typical(evidence for frame in motion.frames() for evidence in walks.push(frame))


def _from_outlines(clip: Path) -> Iterator[Features]:
    messages = Chain(Config(), pose=False).messages(Inputs(Config()).sources(clip)[0], "infer")
    return typical(message.evidence for message in messages if isinstance(message, News))


def normal_walks(data: Path, clip: Path, seed: int) -> Iterator[Features]:
    def normal(name: str) -> list[Path]:
        return [file.path for file in read_labels(data / name / "labels.csv") if file.label == "normal"]

    rng = np.random.default_rng(seed)
    for number, path in enumerate(path for name, step in EVERY.items() for path in normal(name)[::step]):
        motion = read_skeleton(path)
        yield from typical(evidence_of(motion))
        for heading_deg in (rng.choice([0, 180]), rng.uniform(20, 60), rng.uniform(60, 120)):
            yield from _from_keypoints(seen_from(motion, heading_deg, rng, PoseErrors()))
        if number % FILMED_EVERY == 0 and "mea" not in path.parts:
            take = render.random_take(motion, rng)
            render.film([take.motion], clip, take.camera, take.look, number)
            yield from _from_outlines(clip)
    for path in normal("pose/koa"):
        yield from _from_keypoints(read_keypoints(path))
    for path in normal("video/approach"):
        yield from _from_outlines(path)


def write(data: Path, out: Path, seed: int) -> None:
    views = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for walk in normal_walks(data, Path(scratch) / "walk.mp4", seed):
            views[seen_as(walk)].append(walk)
    table = {view: asdict(measure_usual(walks)) for view, walks in sorted(views.items())}
    out.write_text(json.dumps(table, separators=(",", ":")) + "\n", encoding="utf-8")
