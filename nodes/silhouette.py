"""silhouette: frames → a few numbers for each person in view."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gait.kernel import skip_blas
from gait.silhouette import Silhouettes, warm_up
from nodes.messages import End, Frame, Outlines
from nodes.plan import Plan
from nodes.recorder import Recorder
from nodes.settings import Config
from nodes.views import Views, camera_view
from stream.node import Node, Outgoing, Report
from stream.topics import Topic


@dataclass
class _Session:
    name: str
    silhouettes: Silhouettes
    state: str = ""


class SilhouetteNode(Node):
    accepts = (Frame, End)

    def __init__(self, config: Config, recorder: Recorder | None = None) -> None:
        self._sources = {source.name: source for source in config.sources}
        self._pictures = config.console.pictures
        self._recorder = recorder
        self._sessions: dict[str, _Session] = {}
        self._views = Views()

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
        yield Topic.OUTLINES, Outlines(message.origin, message.wall_s, scene)

        if self._recorder:
            self._recorder.add(message)
        if self.watched:
            picture = message.sample if self._pictures else None
            self._views.offer(source, lambda: camera_view(source, scene, session.silhouettes.mask(), picture))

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
    return SilhouetteNode(
        plan.config, Recorder(plan.config) if recording and recording.content == "frames" else None
    )
