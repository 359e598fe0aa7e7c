"""Wraps what a reader yields as messages."""

import secrets
import time
from collections.abc import Iterator
from dataclasses import replace

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.samples import Bodies, Keypoints, Picture
from gaitwatch.nodes.acquire.detail import Detail
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.messages import End, Frame, Origin, Outlines, Poses, Skeletons, Sourced
from gaitwatch.nodes.contract.readings import Break, Clock, Decoded, Reading, Restart, Sample
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.stream.topics import Topic


class Sessions:
    """Stamps one source's samples with their origin, and ends each session on the road that it took."""

    def __init__(self, source: SourceSettings, run_id: str, posing: bool = False) -> None:
        self._source, self._posing = source, posing
        self._run_id = run_id
        self._count = 0
        self._epoch_s: float | None = None
        self._topic = Topic.FRAMES
        self._origin: Origin
        self._detail: Detail
        self._begin()

    def wrap(
        self, reading: Reading, lag_s: float = 0.0, camera_epoch_s: float | None = None
    ) -> list[tuple[Topic, Sourced]]:
        """`lag_s` is how long ago it arrived."""
        if isinstance(reading, Break):
            return self.end(last=False)
        if isinstance(reading, Clock):
            ending = self.end(last=False) if isinstance(reading, Restart) else []
            self._epoch_s = None if self._source.loop else reading.epoch_s
            return ending
        if not isinstance(reading, Sample):
            return []
        self._used = True
        if camera_epoch_s != self._origin.camera_epoch_s:
            self._origin = replace(self._origin, camera_epoch_s=camera_epoch_s)
        self._wall_s = time.time() - lag_s if self._epoch_s is None else self._epoch_s + reading.time_s
        message: Sourced
        if isinstance(reading, Decoded):
            detail = self._detail.choose(reading) if self._posing else None
            reading = Picture(reading.time_s, reading.yuv, reading.full_size, detail)
        if isinstance(reading, Bodies):
            self._topic, message = Topic.SKELETONS, Skeletons(self._origin, self._wall_s, reading)
        elif isinstance(reading, Scene):
            self._topic, message = Topic.OUTLINES, Outlines(self._origin, self._wall_s, reading)
        elif isinstance(reading, Keypoints):  # on one road with the outlines, so that they keep their order
            self._topic, message = Topic.OUTLINES, Poses(self._origin, self._wall_s, reading)
        else:
            self._topic, message = Topic.FRAMES, Frame(self._origin, self._wall_s, reading)
        return [(self._topic, message)]

    def end(self, last: bool, problem: str = "") -> list[tuple[Topic, Sourced]]:
        if not (self._used or last):
            return []
        ending = End(self._origin, self._wall_s, last, problem)
        self._begin()
        return [(self._topic, ending)]

    def _begin(self) -> None:
        source, session = self._source, secrets.token_hex(8)
        self._count += 1
        seed = session if source.live else f"{self._run_id}/{self._count}"
        self._origin = Origin(source.name, session, seed, source.url if source.is_file else None, source.live)
        self._used, self._detail = False, Detail()
        self._epoch_s = None
        self._wall_s = time.time()


def read_messages(
    source: SourceSettings, run_id: str, posing: bool = False
) -> Iterator[tuple[Topic, Sourced]]:
    """A whole file, flat out."""
    sessions = Sessions(source, run_id, posing)
    for reading in read_source(source):
        yield from sessions.wrap(reading)
    yield from sessions.end(last=True)
