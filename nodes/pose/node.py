"""pose: crops → who is a person, and their joints."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from gaitwatch.gait.kernel import skip_blas
from gaitwatch.gait.pose.estimator import PoseEstimator, load_estimator
from gaitwatch.gait.pose.tracker import PoseTracker
from gaitwatch.gait.verdicts.methods import Judge
from gaitwatch.gait.verdicts.methods.fused import FusedModel
from gaitwatch.gait.verdicts.methods.movement import reads_movement
from gaitwatch.gait.walks.keypoints import warm_up
from gaitwatch.nodes.contract.messages import Crops, Declined, Poses, Tables, TablesWanted
from gaitwatch.nodes.contract.models import Models
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.pose.sampling import AdaptiveSampling
from gaitwatch.nodes.pose.scheduler import Scheduler, Share
from gaitwatch.stream.node import Node, Outgoing, Report
from gaitwatch.stream.topics import Topic

_ASK_EVERY_S = 1.0
_FRAME_RUNS = 0.1  # what a frame costs beside the model, so that one without a run is not free


@dataclass
class _Session:
    name: str
    tracker: PoseTracker
    sampling: AdaptiveSampling


class PoseNode(Node):
    """With a `scheduler`, live sources take turns. Otherwise every frame is answered as it comes."""

    accepts = (Crops, Tables)
    shed_count = "crops_dropped"

    def __init__(
        self, config: Config, weights: Path, site: bool = False, scheduler: Scheduler | None = None
    ) -> None:
        self._config, self._weights, self._scheduler = config, weights, scheduler
        self._models = Models(config.models)
        self._ask_s = 0.0 if site else math.inf
        """When to ask next for what the site has learnt."""
        self._sources = {source.name: source for source in config.sources}
        self._sessions: dict[str, _Session] = {}

    @property
    def estimator(self) -> PoseEstimator:
        models = self._config.models
        return load_estimator(self._weights, models.pose_model, models.pose_delegate)

    @property
    def busy(self) -> bool:
        return bool(self._scheduler and self._scheduler.busy)

    def configure(self, plan: Plan) -> None:
        self._config = plan.config
        self._sources |= {source.name: source for source in plan.config.sources}

    def handle(self, message: Crops | Tables) -> Iterator[Outgoing]:
        if isinstance(message, Tables):
            self._models.take(message)
            self._ask_s = math.inf
        elif self._scheduler and message.origin.live:
            self._scheduler.add(message, self.lag_s)
        else:
            yield Topic.KEYPOINTS, self._answer(message)

    def work(self) -> Iterator[Outgoing]:
        assert self._scheduler
        share, crops = self._scheduler.next()
        if share.refused:
            yield Topic.KEYPOINTS, Declined(crops.origin, crops.wall_s, crops.number)
            return
        before, poses = self.estimator.runs, self._answer(crops, share)
        share.runs += self.estimator.runs - before + _FRAME_RUNS
        share.people = len(poses.sample.tracks)
        yield Topic.KEYPOINTS, poses

    def _answer(self, crops: Crops, share: Share | None = None) -> Poses:
        session = self._session(crops)
        settled, walkers = session.sampling.settled, session.tracker.walkers
        waiting = share.unserved([track for track in walkers if track not in settled]) if share else []
        in_doubt = walkers if self._wants_every_frame(crops.source) else session.sampling.in_doubt
        keypoints = session.tracker.push(crops.frame, settled.union(waiting), in_doubt)
        session.sampling.push(keypoints)
        return Poses(crops.origin, crops.wall_s, replace(keypoints, waiting=waiting), answers=crops.number)

    def tick(self, now_s: float) -> Iterator[Outgoing]:
        if self._scheduler:
            self._scheduler.tick(now_s)
        if now_s >= self._ask_s:
            self._ask_s = now_s + _ASK_EVERY_S
            yield Topic.REPORTS, TablesWanted()

    def report(self) -> Report:
        return Report(counts={"network_runs": self.estimator.runs})

    def _session(self, message: Crops) -> _Session:
        session = self._sessions.get(message.source)
        if session is None or session.name != message.origin.session:
            tracker = PoseTracker(self.estimator, self._sources[message.source])
            sampling = AdaptiveSampling(partial(self._judge, message.source))
            session = self._sessions[message.source] = _Session(message.origin.session, tracker, sampling)
        return session

    def _wants_every_frame(self, source: str) -> bool:
        model = self._models.of("camera", source)
        judges_strides = isinstance(model, FusedModel) and not reads_movement(model.joints)
        return judges_strides or self._config.models.pose_every_frame

    def _judge(self, source: str) -> Judge:
        # On trial nobody is let go for having alerted, so that higher thresholds can be weighed too.
        threshold = 1.0 if self._config.on_trial(source) else self._config.threshold_of(source)
        return Judge(self._models.of("camera", source), threshold, self._config.alerts.limp_rate)


def build(plan: Plan) -> PoseNode:
    assert plan.weights
    skip_blas()
    warm_up()
    node = PoseNode(plan.config, plan.weights, plan.site, Scheduler())
    node.report()  # loads the network before the first walker comes
    return node
