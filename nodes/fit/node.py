"""The node itself: one session of walks for each source."""

import uuid
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.kernel import skip_blas
from gaitwatch.gait.walks import keypoints, outlines
from gaitwatch.gait.walks.fusion.stage import Fusion
from gaitwatch.gait.walks.skeletons import SkeletonTracks
from gaitwatch.gait.walks.stick_figures import StickFigures
from gaitwatch.nodes.contract.archive import Recorder
from gaitwatch.nodes.contract.best_shots import BestShots
from gaitwatch.nodes.contract.messages import Declined, End, News, Origin, Outlines, Poses, Skeletons
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.views import Views, pose_view, skeleton_view
from gaitwatch.nodes.fit.headcount import Headcount
from gaitwatch.nodes.fit.pairing import Message, Pairing, Unposed
from gaitwatch.nodes.fit.pose_coverage import PoseCoverage
from gaitwatch.stream.node import Node, Outgoing, Report
from gaitwatch.stream.topics import Topic


class Walks(Protocol):
    def push(self, sample: Any, /) -> list[Evidence]: ...
    def flush(self) -> list[Evidence]: ...


@dataclass
class _Session:
    origin: Origin
    walks: Walks
    wall_s: float
    figures: StickFigures
    has_outlines: bool = False
    coverage: PoseCoverage = field(default_factory=PoseCoverage)
    best_shots: BestShots = field(default_factory=BestShots)
    headcount: Headcount = field(default_factory=Headcount)
    time_s: float = 0.0
    ids: dict[int, str] = field(default_factory=dict)

    def news(self, found: list[Evidence]) -> Iterator[Outgoing]:
        for evidence in map(self.coverage.with_true_reason, found):
            # The start is in the id because the count begins again when this node restarts.
            name = f"{self.origin.source}/{self.origin.seed}/{evidence.walk}/{evidence.start_s:.3f}"
            walk_id = self.ids.setdefault(evidence.walk, str(uuid.uuid5(uuid.NAMESPACE_URL, name)))
            if evidence.finished:
                del self.ids[evidence.walk]
            figure = self.figures.figure(evidence) if evidence.slices else None
            still, box = self.best_shots.of(evidence.box) if evidence.slices else (None, None)
            news = News(
                *(self.origin, self.wall_s, walk_id, evidence),
                figure=figure,
                still=still,
                still_box=box,
                time_s=self.time_s,
                pose_share=self.coverage.share(evidence),
                alone=self.headcount.was_alone(evidence),
            )
            yield Topic.EVIDENCE, news


class FitNode(Node):
    accepts = (Outlines, Poses, Declined, Skeletons, End)

    def __init__(self, config: Config, recorder: Recorder | None = None) -> None:
        self._sources = {source.name: source for source in config.sources}
        self._recorder = recorder
        # Where frames are recorded, the silhouette node does it, and their outlines would only repeat them.
        self._records_all = bool(config.recording and config.recording.content == "outlines")
        self._pairings: dict[str, Pairing] = defaultdict(Pairing)
        self._sessions: dict[str, _Session] = {}
        self._processed: Counter[str] = Counter()
        self._views = Views()
        self._now_s = 0.0

    def configure(self, plan: Plan) -> None:
        self._sources |= {source.name: source for source in plan.config.sources}
        if self._recorder:
            self._recorder.configure(plan.config)

    def handle(self, message: Message | Declined) -> Iterator[Outgoing]:
        for due in self._pairings[message.source].add(message, self._now_s):
            yield from self.fit(due)

    def fit(self, message: Message | Unposed) -> Iterator[Outgoing]:
        """Takes a source's messages in their final order."""
        source = message.source
        if isinstance(message, End):
            yield from self._flush(source)
            yield Topic.EVIDENCE, message
            return
        session = self._sessions.get(source)
        if session is None or session.origin.session != message.origin.session:
            yield from self._flush(source)
            walks = SkeletonTracks() if isinstance(message, Skeletons) else Fusion(self._sources[source])
            figures = StickFigures(self._sources[source].mirrored)
            session = self._sessions[source] = _Session(message.origin, walks, message.wall_s, figures)
        if isinstance(message, Unposed):
            session.coverage.add(message.time_s, None)
            return
        session.origin, session.wall_s, session.time_s = message.origin, message.wall_s, message.sample.time_s
        session.has_outlines |= isinstance(message, Outlines)
        if isinstance(message, Poses) and (message.answers or session.has_outlines):
            session.coverage.add(message.sample.time_s, message.sample.waiting)
        session.figures.add(message.sample)
        session.headcount.add(message.sample)
        session.best_shots.add(message.sample, message.still if isinstance(message, Outlines) else None)
        self._processed[source] += not (
            isinstance(message, Poses) and (message.answers or session.has_outlines)
        )
        yield from session.news(session.walks.push(message.sample))

        if self._recorder and (self._records_all or isinstance(message, Skeletons)):
            self._recorder.add(message)
        if self.watched and isinstance(message, Skeletons):
            self._views.offer(source, lambda: skeleton_view(source, message.sample))
        elif self.watched and isinstance(message, Poses):
            self._views.offer(source, lambda: pose_view(source, message.sample))

    def tick(self, now_s: float) -> Iterator[Outgoing]:
        self._now_s = now_s
        for pairing in self._pairings.values():
            for overdue in pairing.expire(now_s):
                yield from self.fit(overdue)
        yield from self._views.take()

    def report(self) -> Report:
        report = Report()
        for source, pairing in self._pairings.items():
            counts = {
                "processed": self._processed[source],
                "posed": pairing.posed,
                "unposed": pairing.unposed,
            }
            report.sources[source] = dict(counts)
        if self._recorder:
            self._recorder.add_to(report)
        return report

    def close(self) -> Iterator[Outgoing]:
        for pairing in self._pairings.values():
            for held in pairing.flush():
                yield from self.fit(held)
        for source in list(self._sessions):
            yield from self._flush(source)
        if self._recorder:
            self._recorder.close()

    def _flush(self, source: str) -> Iterator[Outgoing]:
        if session := self._sessions.pop(source, None):
            yield from session.news(session.walks.flush())


def build(plan: Plan) -> FitNode:
    skip_blas()
    outlines.warm_up()
    keypoints.warm_up()
    return FitNode(plan.config, Recorder(plan.config) if plan.config.recording else None)
