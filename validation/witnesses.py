"""Runs a clip once, and gives its records by the outline alone, by pose alone and by both."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import patch

from gaitwatch.judge.analysis import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.alert.verdicts import Record, Verdicts
from gaitwatch.nodes.contract.messages import End, Outlines, Poses, Sampled
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.infer.node import InferNode
from gaitwatch.nodes.pose.node import PoseNode
from gaitwatch.stream.node import Outgoing

WITNESSES = ("outline", "pose", "both")


@dataclass(frozen=True)
class Run:
    records: dict[str, list[Record]]
    pose_cpu_s: float


def run(path: Path) -> Run:
    [source] = Inputs(Config()).sources(path)
    config, handle, spent_s = Config(sources=[source]), PoseNode.handle, []

    def timed(node: PoseNode, message: Any) -> list[Outgoing]:
        assert node.network
        began_s, answers = time.process_time(), list(handle(node, message))
        spent_s.append(time.process_time() - began_s)
        return answers

    with patch.object(PoseNode, "handle", timed):
        heard = list(Chain(config).messages(source, "fit"))
    alone = [Outlines(m.origin, m.wall_s, m.sample) if isinstance(m, Outlines) else m for m in heard]
    streams = {
        "outline": [m for m in alone if not isinstance(m, Poses)],
        "pose": [
            Poses(m.origin, m.wall_s, m.sample) if isinstance(m, Poses) else m
            for m in heard
            if not isinstance(m, Outlines)
        ],
        "both": heard,
    }
    return Run({name: list(_records(config, stream)) for name, stream in streams.items()}, sum(spent_s))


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
