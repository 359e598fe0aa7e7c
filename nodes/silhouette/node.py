"""silhouette: frames → a few numbers for each person in view, and the frames that pose should look at."""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.kernel import skip_blas
from gaitwatch.gait.pose.orientation import TurnFinder
from gaitwatch.gait.samples import Picture, PoseInput
from gaitwatch.gait.silhouette import Silhouettes, warm_up
from gaitwatch.nodes.acquire.detail import Detail
from gaitwatch.nodes.contract.archive import Recorder
from gaitwatch.nodes.contract.messages import Crops, End, Frame, Outlines
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.views import Stills, Views, camera_view
from gaitwatch.stream.node import Node, Outgoing, Report
from gaitwatch.stream.topics import Topic

log = logging.getLogger(__name__)


@dataclass
class _Session:
    name: str
    silhouettes: Silhouettes
    state: str = ""
    detail: Detail = field(default_factory=Detail)


class SilhouetteNode(Node):
    accepts = (Frame, End)

    def __init__(self, config: Config, recorder: Recorder | None = None, posing: bool = False) -> None:
        self._posing = posing
        # From the clock, so that the numbers still rise after a restart.
        self._crops: dict[str, int] = defaultdict(lambda: time.time_ns() // 1000)
        self._sources = {source.name: source for source in config.sources}
        self._pictures = config.console.pictures
        self._recorder = recorder
        self._sessions: dict[str, _Session] = {}
        self._told: set[tuple[str, str]] = set()
        self._finders = {source.name: TurnFinder(None) for source in config.sources if source.live}
        """Each looks once. A file is looked at before it is judged."""
        self._views = Views()
        self._stills = Stills() if config.snapshots else None

    def configure(self, plan: Plan) -> None:
        self._sources |= {source.name: source for source in plan.config.sources}
        if self._recorder:
            self._recorder.configure(plan.config)

    def handle(self, message: Frame | End) -> Iterator[Outgoing]:
        source = message.source
        if isinstance(message, End):
            self._sessions.pop(source, None)
            yield Topic.OUTLINES, message
            return
        session = self._sessions.get(source)
        if session is None or session.name != message.origin.session:
            session = _Session(message.origin.session, Silhouettes(self._sources[source]))
            self._sessions[source] = session
        scene = session.silhouettes.push(message.sample)
        session.state = scene.state
        self._warn_of_distractors(source, session, scene)
        if source in self._finders and isinstance(message.sample, Picture):
            self._look_for_a_turn(source, message.sample)
        crops = self._crop(message, session, scene) if self._posing else None
        still = self._stills.take(source, message.sample) if self._stills else None
        posed = crops.number if crops else 0
        yield Topic.OUTLINES, Outlines(message.origin, message.wall_s, scene, posed, still)
        if crops:
            yield Topic.CROPS, crops

        if self._recorder:
            self._recorder.add(message)
        if self.watched:
            picture = message.sample if self._pictures else None
            self._views.offer(source, lambda: camera_view(source, scene, session.silhouettes.mask(), picture))

    def _look_for_a_turn(self, source: str, picture: Picture) -> None:
        finder = self._finders[source]
        if finder.wants(picture.time_s):
            finder.see(picture)
            if finder.done and self._finders.pop(source).turn:
                log.warning("%s: what moves is not upright; if the picture is turned, run `check`", source)

    def _warn_of_distractors(self, source: str, session: _Session, scene: Scene) -> None:
        """Once for each kind."""
        for track, kind in session.silhouettes.distractors.kinds.items():
            if (source, kind) not in self._told and track in scene.boxes[:, 0]:
                self._told.add((source, kind))
                log.warning(
                    "%s: left out what seems to be a person in a %s. If it is not, set ignore_%ss = false",
                    *(source, kind, kind),
                )

    def _crop(self, frame: Frame, session: _Session, scene: Scene) -> Crops | None:
        picture = frame.sample
        if not isinstance(picture, Picture) or (detail := session.detail.choose(picture)) is None:
            return None
        size = picture.full_size or (picture.width, picture.height)
        self._crops[frame.source] += 1
        mask = session.silhouettes.mask()
        detail = session.silhouettes.distractors.hide(detail, mask)
        wanted = PoseInput(picture.time_s, detail, size, scene.state, mask)
        return Crops(frame.origin, frame.wall_s, wanted, self._crops[frame.source])

    def mask(self, source: str) -> np.ndarray:
        return self._sessions[source].silhouettes.mask()

    def tick(self, now_s: float) -> Iterator[Outgoing]:
        return self._views.take()

    def report(self) -> Report:
        report = Report(
            sources={source: {"view": session.state} for source, session in self._sessions.items()}
        )
        if self._recorder:
            self._recorder.add_to(report)
        return report

    def close(self) -> list[Outgoing]:
        if self._recorder:
            self._recorder.close()
        return []


def build(plan: Plan) -> SilhouetteNode:
    skip_blas()
    warm_up()
    recording = plan.config.recording
    recorder = Recorder(plan.config) if recording and recording.content == "frames" else None
    return SilhouetteNode(plan.config, recorder, plan.posing)
