"""fit: outlines or skeletons → straight walks, and evidence for each step."""

import uuid
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from gait.evidence import Evidence
from gait.frontal import CameraWalks, warm_up
from gait.kernel import skip_blas
from gait.skeleton import SkeletonWalks
from nodes.messages import End, News, Origin, Outlines, Skeletons
from nodes.plan import Plan
from nodes.recorder import Recorder
from nodes.settings import Config
from nodes.views import Views, skeleton_view
from stream.node import Node, Outgoing, Report
from stream.topics import Topic


class Walks(Protocol):
    def push(self, sample: Any, /) -> list[Evidence]: ...
    def flush(self) -> list[Evidence]: ...


@dataclass
class _Session:
    origin: Origin
    walks: Walks
    wall_s: float
    ids: dict[int, str] = field(default_factory=dict)

    def news(self, found: list[Evidence]) -> Iterator[Outgoing]:
        for evidence in found:
            # The start is in the id because the count begins again when this node restarts.
            name = f"{self.origin.source}/{self.origin.seed}/{evidence.walk}/{evidence.start_s:.3f}"
            walk_id = self.ids.setdefault(evidence.walk, str(uuid.uuid5(uuid.NAMESPACE_URL, name)))
            if evidence.finished:
                del self.ids[evidence.walk]
            yield Topic.EVIDENCE, News(self.origin, self.wall_s, walk_id, evidence)


class FitNode(Node):
    accepts = (Outlines, Skeletons, End)

    def __init__(self, config: Config, recorder: Recorder | None = None) -> None:
        self._sources = {source.name: source for source in config.sources}
        self._recorder = recorder
        # Where frames are recorded, the silhouette node does it, and their outlines would only repeat them.
        self._recorded = (
            Outlines | Skeletons if config.recording and config.recording.content == "outlines" else Skeletons
        )
        self._sessions: dict[str, _Session] = {}
        self._processed: Counter[str] = Counter()
        self._views = Views()

    def handle(self, message: Outlines | Skeletons | End) -> Iterator[Outgoing]:
        source = message.source
        if isinstance(message, End):
            yield from self._flush(source)
            yield Topic.EVIDENCE, message
            return
        session = self._sessions.get(source)
        if session is None or session.origin.session != message.origin.session:
            yield from self._flush(source)
            walks = CameraWalks(self._sources[source]) if isinstance(message, Outlines) else SkeletonWalks()
            session = self._sessions[source] = _Session(message.origin, walks, message.wall_s)
        session.wall_s = message.wall_s
        self._processed[source] += 1
        yield from session.news(session.walks.push(message.sample))

        if self._recorder and isinstance(message, self._recorded):
            self._recorder.add(message)
        if self.watched and isinstance(message, Skeletons):
            self._views.offer(source, lambda: skeleton_view(source, message.sample))

    def tick(self, now_s: float) -> Iterator[Outgoing]:
        return self._views.take()

    def report(self) -> Report:
        report = Report(sources={source: {"processed": count} for source, count in self._processed.items()})
        if self._recorder:
            self._recorder.add_to(report)
        return report

    def close(self) -> Iterator[Outgoing]:
        for source in list(self._sessions):
            yield from self._flush(source)
        if self._recorder:
            self._recorder.close()

    def _flush(self, source: str) -> Iterator[Outgoing]:
        if session := self._sessions.pop(source, None):
            yield from session.news(session.walks.flush())


def build(plan: Plan) -> FitNode:
    skip_blas()
    warm_up()
    return FitNode(plan.config, Recorder(plan.config) if plan.config.recording else None)
