"""pose: crops → who is a person, and their joints."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

from gaitwatch.gait.camera import MAX_TRACKS
from gaitwatch.gait.kernel import skip_blas
from gaitwatch.gait.pose.blazepose import BlazePose
from gaitwatch.gait.pose.people import People
from gaitwatch.gait.verdicts.methods import Judge
from gaitwatch.gait.walks.keypoints import warm_up
from gaitwatch.nodes.contract.messages import Crops, Declined, Poses, Tables, TablesWanted
from gaitwatch.nodes.contract.models import Models
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.pose.admission import Admission
from gaitwatch.nodes.pose.attention import Attention
from gaitwatch.stream.node import Node, Outgoing, Report
from gaitwatch.stream.topics import Topic

_EASE_OFF, _EASE_OFF_EVERY_S, _ONE_MORE_EVERY_S = 0.7, 1.0, 2.0
_ASK_EVERY_S = 1.0


@dataclass
class _Session:
    name: str
    people: People
    attention: Attention
    number: int
    served: list[int] = field(default_factory=list)
    places: float = MAX_TRACKS
    """How many of its walkers there is time for."""
    strained_s: float = 0.0

    def unserved(self, wanting: list[int]) -> list[int]:
        """Those who have a place keep it, and free ones go to those who are seen best."""
        queue = [t for t in self.served if t in wanting] + [t for t in wanting if t not in self.served]
        self.served = queue[: int(self.places)]
        return queue[int(self.places) :]

    def ease_off(self, now_s: float) -> None:
        if len(self.served) > 1 and now_s - self.strained_s > _EASE_OFF_EVERY_S:
            self.strained_s, self.places = now_s, _EASE_OFF * len(self.served)


class PoseNode(Node):
    """Under strain it serves fewer live sources, and then fewer of their walkers, but each of those whole.

    Half the frames would judge nobody.
    """

    accepts = (Crops, Tables)
    shed_count = "crops_dropped"

    def __init__(self, config: Config, weights: Path, site: bool = False) -> None:
        self._config, self._weights = config, weights
        self._models = Models(config.models)
        self._ask_s = 0.0 if site else math.inf
        """When to ask next for what the site has learnt."""
        self._sources = {source.name: source for source in config.sources}
        self._sessions: dict[str, _Session] = {}
        self._admission = Admission()
        self._now_s = 0.0

    @property
    def network(self) -> BlazePose:
        return _network(self._weights, self._config.models.pose_delegate, threading.get_ident())

    def configure(self, plan: Plan) -> None:
        self._config = plan.config
        self._sources |= {source.name: source for source in plan.config.sources}

    def handle(self, message: Crops | Tables) -> Iterator[Outgoing]:
        if isinstance(message, Tables):
            self._models.take(message)
            self._ask_s = math.inf
            return
        session = self._session(message)
        if message.origin.live and message.number > session.number + 1:
            session.ease_off(self._now_s)
        session.number = message.number
        admitted = self._admission.admits(message.source, self._now_s, self.lag_s, bool(session.served))
        if message.origin.live and not admitted:
            session.served = []
            yield Topic.KEYPOINTS, Declined(message.origin, message.wall_s, message.number)
            return
        settled = session.attention.settled
        wanting = [track for track in session.people.wanting if track not in settled]
        waiting = session.unserved(wanting) if message.origin.live else []
        keypoints = session.people.push(message.glimpse, settled.union(waiting))
        keypoints = replace(keypoints, waiting=waiting)
        session.attention.push(keypoints)
        yield Topic.KEYPOINTS, Poses(message.origin, message.wall_s, keypoints, answers=message.number)

    def tick(self, now_s: float) -> Iterator[Outgoing]:
        for session in self._sessions.values():
            if len(session.served) >= int(session.places):
                session.places += min(now_s - self._now_s, 1.0) / _ONE_MORE_EVERY_S
        self._now_s = now_s
        if now_s >= self._ask_s:
            self._ask_s = now_s + _ASK_EVERY_S
            yield Topic.REPORTS, TablesWanted()

    def report(self) -> Report:
        return Report(counts={"network_runs": self.network.runs})

    def _session(self, message: Crops) -> _Session:
        session = self._sessions.get(message.source)
        if session is None or session.name != message.origin.session:
            people = People(self.network, self._sources[message.source])
            attention = Attention(partial(self._judge, message.source))
            session = _Session(message.origin.session, people, attention, message.number)
            self._sessions[message.source] = session
        return session

    def _judge(self, source: str) -> Judge:
        # On trial nobody is let go for having alerted, so that higher thresholds can be weighed too.
        threshold = 1.0 if self._config.on_trial(source) else self._config.threshold_of(source)
        return Judge(self._models.of("camera", source), threshold, self._config.alerts.limp_rate)


@lru_cache(maxsize=4)
def _network(weights: Path, delegate: str | None, _thread: int) -> BlazePose:
    """Loading takes longer than a short clip does. One network cannot serve two threads."""
    return BlazePose(weights, delegate)


def build(plan: Plan) -> PoseNode:
    assert plan.weights
    skip_blas()
    warm_up()
    node = PoseNode(plan.config, plan.weights, plan.site)
    node.report()  # loads the network before the first walker comes
    return node
