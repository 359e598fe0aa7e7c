"""The pipeline in one process: the same node objects, chained without sockets."""

import contextlib
import itertools
import secrets
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.pose.weights import find_weights
from gaitwatch.gait.samples import Picture
from gaitwatch.judge.inputs import Inputs
from gaitwatch.judge.orientation import set_upright
from gaitwatch.judge.track_file import TrackWriter
from gaitwatch.nodes.acquire.sessions import read_messages
from gaitwatch.nodes.alert.verdicts import Event, Verdicts
from gaitwatch.nodes.contract.messages import Belief, Frame, News, Sampled
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.nodes.contract.settings.file import load_config
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.infer.node import InferNode
from gaitwatch.nodes.pose.node import PoseNode
from gaitwatch.nodes.silhouette.node import SilhouetteNode
from gaitwatch.stream.node import Node
from gaitwatch.stream.topics import Topic

OnMask = Callable[[Frame, np.ndarray], None]
Watcher = Callable[[Any], None]


def analyze(
    path: Path | str,
    *,
    config: Path | str | None = None,
    model: Path | str | None = None,
    fps: float | None = None,
    slow_motion: float | None = None,
    rotate_deg: float | None = None,
) -> list[dict[str, Any]]:
    """The record of each walk in a video, image folder, skeleton table or recording.

    `config` and `model` are files. `fps` is for input without timestamps. `slow_motion` and `rotate_deg`
    are the keys of a source. Raises InputError for bad input.
    """
    settings = load_config(config, model)
    chain = Chain(settings)
    sources = Inputs(settings, fps=fps, slow_motion=slow_motion, rotate_deg=rotate_deg).sources(path)
    return [event.record for source in sources for event, _ in chain.events(source) if event.kind == "walk"]


def gather_evidence(path: Path | str, fps: float | None = None, **source_settings: Any) -> list[Evidence]:
    """All that the fit node says about a file: what models are trained and scored on."""
    config = Config()
    sources = Inputs(config, fps=fps, **source_settings).sources(path)
    messages = (message for source in sources for message in Chain(config).messages(source, "infer"))
    return [message.evidence for message in messages if isinstance(message, News)]


class Chain:
    def __init__(self, config: Config, pose: bool = True) -> None:
        self._config = config
        self.weights = find_weights(config.models.weights_dir) if pose else None
        self.missed_pose = False
        """Whether any pictures have come while there were no weights."""
        self._infer = InferNode(config)
        self._seq = itertools.count(1)

    def events(
        self,
        source: SourceSettings,
        on_mask: OnMask | None = None,
        tracks: Path | None = None,
        watchers: Sequence[Watcher] = (),
    ) -> Iterator[tuple[Event, Evidence]]:
        """Each alert and finished walk, with the evidence that it was last given. `tracks` is written.

        `watchers` see every sample, belief and end, in order.
        """

        def watch(message: Any) -> Any:
            for watcher in watchers:
                watcher(message)
            if writer and isinstance(message, Sampled):
                writer.add(message)
            return message

        # Without pose a passing car looks turned too, so that is looked into only if nobody was judged.
        source = set_upright(source, self.weights) if self.weights else source
        source, judged = source.awake() if on_mask or tracks else source, False
        with contextlib.ExitStack() as stack:
            writer = tracks and stack.enter_context(TrackWriter(tracks, posing=bool(self.weights)))
            for event, evidence in self._events(map(watch, self.messages(source, "alert", on_mask, watch))):
                judged |= not evidence.reason
                yield event, evidence
        if not (judged or self.weights):
            set_upright(source, None)

    def _events(self, messages: Iterator[Any]) -> Iterator[tuple[Event, Evidence]]:
        verdicts, latest = Verdicts(), {}
        for message in messages:
            if isinstance(message, Belief):
                latest[message.walk_id] = message.evidence
            for event in verdicts.handle(message):
                event.record["seq"] = next(self._seq)
                walk_id = event.record["id"]
                yield event, latest.pop(walk_id) if event.kind == "walk" else latest[walk_id]

    def messages(
        self,
        source: SourceSettings,
        reader: str,
        on_mask: OnMask | None = None,
        on_sample: Watcher | None = None,
    ) -> Iterator[Any]:
        """What the node `reader` would be sent. `on_sample` sees each frame, and what is made of it."""
        config = self._config.model_copy(update={"sources": [source]})
        silhouette = SilhouetteNode(config, posing=bool(self.weights))
        nodes: dict[str, Node] = {"silhouette": silhouette, "fit": FitNode(config), "infer": self._infer}
        if self.weights:
            nodes["pose"] = PoseNode(config, self.weights)

        def route(topic: Topic, message: Any) -> Iterator[Any]:
            if on_sample and isinstance(message, Sampled):
                on_sample(message)
            if topic.reader == reader:
                yield message
            else:
                for outgoing in nodes[topic.reader].handle(message):
                    yield from route(*outgoing)

        for topic, message in read_messages(source, secrets.token_hex(8), posing=bool(self.weights)):
            self.missed_pose |= not self.weights and isinstance(getattr(message, "sample", None), Picture)
            yield from route(topic, message)
            if on_mask and isinstance(message, Frame):
                on_mask(message, silhouette.mask(source.name))
