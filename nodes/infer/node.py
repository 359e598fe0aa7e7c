"""infer: evidence → the four probabilities, with one filter a walk and one set of tables a route."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from gaitwatch.gait.evidence import Finding, Gait
from gaitwatch.gait.verdicts.findings import PLAINLY_NORMAL, explain
from gaitwatch.gait.verdicts.methods import Judge, Model
from gaitwatch.gait.verdicts.methods.verdict import LIMPS
from gaitwatch.gait.walks.reasons import NO_TIME, TOO_FEW_STEPS
from gaitwatch.nodes.contract.messages import UNJUDGED, Belief, End, News, Tables, TablesWanted
from gaitwatch.nodes.contract.models import Models
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.infer.lanes import Lane, Sighting
from gaitwatch.nodes.infer.ordering import LIVE_PATIENCE_S, Ordering
from gaitwatch.stream.node import Node, Outgoing, Report
from gaitwatch.stream.topics import Topic

_ASK_EVERY_S = 0.5
_REMEMBERED = 64  # people, for each source
LEAST_POSE_SHARE = 0.8
"""A walk that got less of the pose that it wanted is not covered: its verdict may have missed a limp."""


class _Coverage:
    """Of the people who passed each source: how many got a verdict, and why the others did not."""

    def __init__(self) -> None:
        self.counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._counted: dict[str, deque[tuple[str, int]]] = defaultdict(lambda: deque(maxlen=_REMEMBERED))

    def count(self, news: News, judged: bool) -> None:
        if news.evidence.person is not None:
            whose = news.origin.session, news.evidence.person
            if whose in self._counted[news.source]:
                return
            self._counted[news.source].append(whose)
        reason = news.evidence.reason or TOO_FEW_STEPS
        if judged and news.pose_share is not None and news.pose_share < LEAST_POSE_SHARE:
            judged, reason = False, NO_TIME
        self.counts[news.source]["judged" if judged else f"{UNJUDGED}{reason}"] += 1


@dataclass
class _Walk:
    judge: Judge
    model: Model
    trial: bool
    own_threshold: float | None
    sighting: Sighting
    threshold: float | None = None
    findings: list[Finding] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    combined_with: list[str] = field(default_factory=list)

    def take(self, news: News, lane: Lane | None) -> None:
        """The sources that had a part in an alert stay named, even if someone else then comes by."""
        judge, sighting, evidence = self.judge, self.sighting, news.evidence
        if lane:
            sighting.see(news)
            lane.add(sighting)
            views = lane.other_views(sighting)
            judge.other_views = [views[source] for source in sorted(views)]
            self.combined_with = sorted({*views, *(self.combined_with if judge.alerted else ())})
        for features in evidence.slices:
            if judge.update(features) or not judge.alerted:
                self.threshold = self.own_threshold or self.model.threshold(judge.filter)
        judged = judge.alerted or (judge.filter.slices > 0 and evidence.reason is None)
        sighting.gait = judge.verdict() if judged else None
        if lane:
            sighting.view = judge.view() if judged else None
            sighting.suspect = (
                not judged or judge.alerted or judge.probabilities()["normal"] <= PLAINLY_NORMAL
            )

    def explain(self) -> None:
        """A walk that alerted keeps its reasons, even if its later steps look normal."""
        judge = self.judge
        if judge.probabilities()["normal"] <= PLAINLY_NORMAL or (judge.alerted and not self.words):
            self.findings, self.words = explain(judge.filter)


class InferNode(Node):
    """At a `site`, evidence waits until the alert node has sent the tables that were learnt there.

    With `patience_s`, a lane's news is put in order of time. Without, the caller must give it in that order.
    """

    accepts = (News, End, Tables)

    def __init__(self, config: Config, site: bool = False, patience_s: float = 0.0) -> None:
        self._config = config
        self._models = Models(config.models)
        self._walks: dict[str, dict[str, _Walk]] = {}
        self._alerted: dict[str, deque[tuple[str, int, str]]] = defaultdict(lambda: deque(maxlen=_REMEMBERED))
        self._sides: dict[str, deque[tuple[str, int, Gait]]] = defaultdict(lambda: deque(maxlen=_REMEMBERED))
        self._held: list[News | End] | None = [] if site else None
        self._ask_s = 0.0
        self._coverage = _Coverage()
        self._lanes: dict[str, Lane] = defaultdict(Lane)
        self._sources = {source.name: source for source in config.sources}
        self._ordering = Ordering(config.sources, patience_s)

    def configure(self, plan: Plan) -> None:
        """A walk that is under way keeps its threshold."""
        self._config = plan.config
        self._sources |= {source.name: source for source in plan.config.sources}
        self._ordering.configure(plan.config.sources)

    def handle(self, message: News | End | Tables) -> Iterator[Outgoing]:
        if isinstance(message, Tables):
            self._models.take(message)
            held, self._held = self._held or [], None
            for waiting in held:
                yield from self.handle(waiting)
        elif self._held is not None:
            self._held.append(message)
        else:
            yield from self._answer(self._ordering.add(message))

    def tick(self, now_s: float) -> Iterator[Outgoing]:
        if self._held is not None and now_s >= self._ask_s:
            self._ask_s = now_s + _ASK_EVERY_S
            yield Topic.STATUS, TablesWanted()
        yield from self._answer(self._ordering.expire(now_s))

    def close(self) -> Iterator[Outgoing]:
        return self._answer(self._ordering.flush())

    def report(self) -> Report:
        return Report(sources={source: dict(counts) for source, counts in self._coverage.counts.items()})

    def _answer(self, messages: Iterable[News | End]) -> Iterator[Outgoing]:
        for message in messages:
            if isinstance(message, End):
                self._walks.pop(message.source, None)
            yield Topic.WALKS, message if isinstance(message, End) else self._judge(message)

    def _judge(self, news: News) -> Belief:
        evidence, walks = news.evidence, self._walks.setdefault(news.source, {})
        if news.walk_id not in walks:
            model, config = self._models.of(evidence.route, news.source), self._config
            threshold = config.threshold_of(news.source)
            judge = Judge(model, threshold, config.alerts.limp_rate)
            judge.earlier_side = self._earlier_side(news)
            trial = config.on_trial(news.source)
            sighting = Sighting(news.walk_id, news.source, trial)
            walks[news.walk_id] = _Walk(judge, model, trial, threshold, sighting)
        walk = walks.pop(news.walk_id) if evidence.finished else walks[news.walk_id]
        judge, alerted_before = walk.judge, walk.judge.alerted
        source, sighting = self._sources.get(news.source), walk.sighting
        lane = self._lanes[source.lane] if source and source.lane else None
        walk.take(news, lane)
        judged = sighting.gait is not None
        if evidence.finished:
            self._coverage.count(news, judged)
            if judged and evidence.person is not None and (gait := judge.verdict()) in LIMPS:
                self._sides[news.source].appendleft((news.origin.session, evidence.person, gait))
        alerts_now = judge.alerted and not alerted_before
        if alerts_now or (judged and evidence.finished):
            walk.explain()
        met = judge.alerted and self._is_their_first(news)
        if met and not sighting.incident:
            sighting.incident = lane.incident_of(sighting) if lane else news.walk_id
        return Belief(
            news.origin,
            news.wall_s,
            news.walk_id,
            evidence,
            judge.probabilities(),
            gait=sighting.gait,
            alert=met and not walk.trial,
            explanation=walk.words,
            model=walk.model.signature(judge.filter),
            findings=walk.findings,
            peak=judge.peak if judged or judge.peak else None,
            withheld=met and walk.trial,
            figure=news.figure if alerts_now and met else None,
            still=news.still if alerts_now and met else None,
            still_box=news.still_box if alerts_now and met else None,
            threshold=walk.threshold,
            time_s=news.time_s,
            pose_share=news.pose_share,
            lane=source.lane_name if source else news.source,
            incident=sighting.incident,
            combined_with=walk.combined_with if judged else [],
            tags=source.tags if source else {},
        )

    def _earlier_side(self, news: News) -> Gait | None:
        """Of this person's latest walk that was called a limp."""
        whose = news.origin.session, news.evidence.person
        return next((entry[2] for entry in self._sides[news.source] if entry[:2] == whose), None)

    def _is_their_first(self, news: News) -> bool:
        """Whether this is the first of a person's walks to meet the alert rule."""
        if news.evidence.person is None:
            return True
        whose, alerted = (news.origin.session, news.evidence.person), self._alerted[news.source]
        first = next((entry[2] for entry in alerted if entry[:2] == whose), None)
        if first is None:
            alerted.append((*whose, news.walk_id))
        return first in (None, news.walk_id)


def build(plan: Plan) -> InferNode:
    return InferNode(plan.config, plan.site, math.inf if plan.fast else LIVE_PATIENCE_S)
