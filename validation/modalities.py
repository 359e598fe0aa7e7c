"""Runs a clip once, and gives its records by the outline alone, by pose alone and by both."""

import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from unittest.mock import patch

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.pose.weights import OFF, VARIABLE
from gaitwatch.gait.samples import Keypoints
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.alert.verdicts import Record, Verdicts
from gaitwatch.nodes.contract.messages import End, Origin, Outlines, Poses, Sampled
from gaitwatch.nodes.contract.settings import Config, ModelSettings, SourceSettings
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.infer.node import InferNode

MODALITIES = {"outline": "Outline alone", "pose": "Pose alone", "both": "Both"}

Run = dict[str, list[Record]]
"""By modality."""


def without_pose() -> AbstractContextManager[object]:
    """For this process, and for those that it starts meanwhile."""
    return patch.dict(os.environ, {VARIABLE: OFF})


def run(path: Path) -> Run:
    [source] = Inputs(Config()).sources(path)
    config = Config(sources=[source])
    messages = list(Chain(config).messages(source, "fit"))
    alone = [Outlines(m.origin, m.wall_s, m.sample) if isinstance(m, Outlines) else m for m in messages]
    streams = {
        "outline": [m for m in alone if not isinstance(m, Poses)],
        "pose": [
            Poses(m.origin, m.wall_s, m.sample) if isinstance(m, Poses) else m
            for m in messages
            if not isinstance(m, Outlines)
        ],
        "both": messages,
    }
    return {name: list(_records(config, stream)) for name, stream in streams.items()}


def replayed(samples: Iterable[Scene | Keypoints], models: ModelSettings) -> list[Record]:
    """The records that the fit and infer nodes make of samples in their final order."""
    config, origin = (
        Config(sources=[SourceSettings(name="clip", url="clip.mp4")], models=models),
        Origin("clip", "", "", None, live=False),
    )
    stream = ((Poses if isinstance(each, Keypoints) else Outlines)(origin, 0.0, each) for each in samples)
    return list(_records(config, [*stream, End(origin, 0.0, last=True)]))


def _records(config: Config, stream: Iterable[Sampled | End]) -> Iterator[Record]:
    fit, infer, verdicts = FitNode(config), InferNode(config), Verdicts()
    for message in stream:
        for _, news in fit.handle(message):
            for _, belief in infer.handle(news):
                yield from (event.record for event in verdicts.handle(belief) if event.kind == "walk")


def main_walk(records: list[Record], direction: str | None = None) -> Record | None:
    """The judged walk with the most steps."""
    judged = [r for r in records if not r["reason"] and direction in (None, r["direction"])]
    return max(judged, key=lambda record: record["measures"].get("steps", 0), default=None)


def alerts(records: list[Record]) -> bool:
    return any(record["alert"] for record in records)
