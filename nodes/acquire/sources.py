"""Chooses the reader for a source, and wraps what it yields as messages."""

import secrets
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from gait.camera import Scene
from gait.errors import InputError
from gait.samples import Bodies
from gait.tables import read_skeleton
from nodes.acquire.camera import read_camera
from nodes.acquire.images import read_images
from nodes.acquire.network import read_network
from nodes.acquire.readings import Reading, Restart, Sample, Skipped
from nodes.acquire.video import play_video
from nodes.messages import End, Frame, Origin, Outlines, Skeletons, Sourced
from nodes.recording import is_recording, read_recording
from nodes.settings import SourceSettings
from stream.topics import Topic

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".tab"}


def read_source(
    source: SourceSettings, is_late: Callable[[float], bool] = lambda _: False
) -> Iterator[Reading]:
    """`is_late` tells a video file that stands in for a camera when to skip ahead."""
    if source.url.startswith("camera:"):
        return read_camera(source)
    if source.url.startswith("kinect:"):
        from nodes.acquire.kinect import read_kinect

        return read_kinect(source.url)
    if not source.is_file:
        return read_network(source)

    path = Path(source.url)
    if not path.exists():
        raise InputError(f"{source.url}: no such file or folder; check the path")
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{source.url}: the file is empty; copy or export it again")
    if is_recording(path):
        return read_recording(path, source.channel)
    if path.is_dir():
        return read_images(path, source.fps)
    if path.suffix.lower() in _TABLE_SUFFIXES:
        motion = read_skeleton(path, source, source.fps)
        frames = zip(motion.time_s, motion.joints, strict=True)
        return (Bodies(float(time_s), [1], joints[None]) for time_s, joints in frames)
    return play_video(source.url, source.fps, is_late)


def first_sample(source: SourceSettings) -> Sample:
    """Proves that the source can be read."""
    for reading in read_source(source):
        if isinstance(reading, Sample):
            return reading
    raise InputError(f"{source.url}: holds no frames; record it again")


class Sessions:
    """Stamps one source's samples with their origin, and ends each session on the road that it took."""

    def __init__(self, source: SourceSettings, run_id: str) -> None:
        self._source = source
        self._run_id = run_id
        self._count = 0
        self._epoch_s: float | None = None
        self._topic = Topic.FRAMES
        self._begin()

    def wrap(self, reading: Reading) -> list[tuple[Topic, Sourced]]:
        if isinstance(reading, Skipped):
            return []
        if isinstance(reading, Restart):
            ending = self.end(last=False)
            self._epoch_s = None if self._source.loop else reading.epoch_s
            return ending
        self._used = True
        self._wall_s = time.time() if self._epoch_s is None else self._epoch_s + reading.time_s
        message: Sourced
        if isinstance(reading, Bodies):
            self._topic, message = Topic.SKELETONS, Skeletons(self._origin, self._wall_s, reading)
        elif isinstance(reading, Scene):
            self._topic, message = Topic.OUTLINES, Outlines(self._origin, self._wall_s, reading)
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
        self._used = False
        self._epoch_s = None
        self._wall_s = time.time()


def read_messages(source: SourceSettings, run_id: str) -> Iterator[tuple[Topic, Sourced]]:
    """A whole file, flat out."""
    sessions = Sessions(source, run_id)
    for reading in read_source(source):
        yield from sessions.wrap(reading)
    yield from sessions.end(last=True)
