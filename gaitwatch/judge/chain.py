"""The pipeline in one process: the same node objects, chained without sockets."""

import contextlib
import itertools
import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.pose.weights import find_weights
from gaitwatch.gait.samples import Picture
from gaitwatch.judge.orientation import set_upright
from gaitwatch.judge.track_file import TrackWriter
from gaitwatch.nodes.acquire.sessions import read_messages
from gaitwatch.nodes.alert.verdicts import Event, Verdicts
from gaitwatch.nodes.contract.messages import Belief, End, Frame, Sampled, Tables
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.infer.node import InferNode
from gaitwatch.nodes.pose.node import PoseNode
from gaitwatch.nodes.silhouette.node import SilhouetteNode
from gaitwatch.stream.node import Node, Outgoing
from gaitwatch.stream.topics import Topic

OnMask = Callable[[Frame, np.ndarray], None]
Watcher = Callable[[Any], None]


class Nodes:
    """One of each node, for the sources of `config`. `learnt` is what a site has taught its models."""

    def __init__(
        self, config: Config, weights: Path | None, learnt: Tables | None = None, fit: FitNode | None = None
    ) -> None:
        self.silhouette = SilhouetteNode(config, posing=bool(weights))
        judges: dict[str, Node] = {"infer": InferNode(config)}
        if weights:
            judges["pose"] = PoseNode(config, weights)
        for node in judges.values() if learnt else ():
            list(node.handle(learnt))
        self._nodes: dict[str, Node] = {
            "silhouette": self.silhouette,
            "fit": fit or FitNode(config),
            **judges,
        }
        self._verdicts = Verdicts()
        self._latest: dict[str, Evidence] = {}

    def route(
        self, topic: Topic, message: Any, reader: str = "alert", on_sample: Watcher | None = None
    ) -> Iterator[Any]:
        """What the node `reader` is sent because of this message."""
        if on_sample and isinstance(message, Sampled):
            on_sample(message)
        if topic.reader == reader:
            yield message
        else:
            for next_topic, outgoing in self._nodes[topic.reader].handle(message):
                yield from self.route(next_topic, outgoing, reader, on_sample)

    def events(self, messages: Iterable[Belief | End]) -> Iterator[tuple[Event, Evidence]]:
        """What the alert node makes of its messages, each with the evidence that the walk was last given."""
        for message in messages:
            if isinstance(message, Belief):
                self._latest[message.walk_id] = message.evidence
            for event in self._verdicts.handle(message):
                walk_id = event.record["id"]
                yield event, self._latest.pop(walk_id) if event.kind == "walk" else self._latest[walk_id]


class Chain:
    def __init__(self, config: Config, pose: bool = True) -> None:
        self._config = config
        self.weights = find_weights(config.models.weights_dir) if pose else None
        self.missed_pose = False
        """Whether any pictures have come while there were no weights."""
        self._seq = itertools.count(1)

    def nodes(self, sources: Sequence[SourceSettings]) -> Nodes:
        return Nodes(self._config.model_copy(update={"sources": list(sources)}), self.weights)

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
        nodes = self.nodes([source])
        with contextlib.ExitStack() as stack:
            writer = tracks and stack.enter_context(TrackWriter(tracks, posing=bool(self.weights)))
            messages = self._routed(nodes, self._read(source), "alert", on_mask, watch)
            for event, evidence in nodes.events(map(watch, messages)):
                judged |= not evidence.reason
                yield self.numbered(event), evidence
        if not (judged or self.weights):
            set_upright(source, None)

    def messages(
        self,
        source: SourceSettings,
        reader: str,
        on_mask: OnMask | None = None,
        on_sample: Watcher | None = None,
    ) -> Iterator[Any]:
        """What the node `reader` would be sent. `on_sample` sees each frame, and what is made of it."""
        return self._routed(self.nodes([source]), self._read(source), reader, on_mask, on_sample)

    def numbered(self, event: Event) -> Event:
        """As the journal would."""
        event.record["seq"] = next(self._seq)
        return event

    def _read(self, source: SourceSettings) -> Iterator[Outgoing]:
        return read_messages(source, secrets.token_hex(8), posing=bool(self.weights))

    def _routed(
        self,
        nodes: Nodes,
        acquired: Iterable[Outgoing],
        reader: str,
        on_mask: OnMask | None = None,
        on_sample: Watcher | None = None,
    ) -> Iterator[Any]:
        for topic, message in acquired:
            self.missed_pose |= not self.weights and isinstance(getattr(message, "sample", None), Picture)
            yield from nodes.route(topic, message, reader, on_sample)
            if on_mask and isinstance(message, Frame):
                on_mask(message, nodes.silhouette.mask(message.source))
