"""Keypoints from another program's pose detector, which pushes them over ZeroMQ: one message a frame."""

import contextlib
import json
import math
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import msgpack
import zmq

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.pose_frames import PoseFrames, checked_time
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.steady_clock import SteadyClock
from gaitwatch.nodes.contract.readings import Break, Malformed, Reading
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.stream import curve
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.sockets import Sockets

MAX_MESSAGE_BYTES = 2**20  # twice what 16 people of 543 points take as JSON
_QUEUED_FRAMES = 60  # two seconds; beyond that the detector is made to wait, or drops frames itself
_POLL_MS = 200
_RESTART_S = 1.0
"""A time that falls back by more than this is a detector that began again, and no frame out of order."""
_EARLIEST_UNIX_S = 1e9  # the year 2001; a smaller time counts from some start of the detector's own


def read_detector(source: SourceSettings, pace: Pace) -> Iterator[Reading]:
    """With `pace.stopping` it outlasts any silence. Without, silence is a ConnectionError."""
    with _listening(source) as inbox:
        stretch, heard_s = _Stretch(source), time.monotonic()
        silence, refusal = f"nothing comes to {source.endpoint}", ""
        while not (pace.stopping and pace.stopping.is_set()):
            if inbox.poll(_POLL_MS):
                try:
                    frame = _decoded(inbox.recv_multipart())
                    following = stretch if stretch.goes_on_at(frame["time_s"]) else _Stretch(source)
                    keypoints = following.read(frame)
                except InputError as error:
                    refusal = refusal or f"what comes cannot be used: {error}"
                    yield Malformed(str(error))
                else:
                    if following is not stretch:
                        yield from stretch.clock.interrupt()
                        yield Break()
                    stretch, heard_s = following, time.monotonic()
                    silence, refusal = "the detector has stopped sending", ""
                    pace.camera_epoch_s = stretch.epoch_s if source.clock == "camera" else None
                    yield from stretch.clock.push(keypoints)
            if time.monotonic() - heard_s > source.timeout_s:
                yield from stretch.clock.interrupt()
                if not pace.stopping:
                    raise ConnectionError(refusal or silence)
                stretch = _Stretch(source)
                yield Break(refusal or silence)


def discard(source: SourceSettings, stopping: threading.Event) -> None:
    """For a pause. With nobody listening, the detector would queue its frames, and deliver them after it."""
    with contextlib.suppress(InputError), _listening(source) as inbox:
        while not stopping.is_set():
            if inbox.poll(_POLL_MS):
                inbox.recv_multipart()


class _Stretch:
    """Frames with no break in their times, which are counted from the first."""

    def __init__(self, source: SourceSettings) -> None:
        self.clock, self._poses = SteadyClock(), PoseFrames(source)
        self._longest_gap_s = source.timeout_s
        self._first_s: float | None = None
        self._last_s = 0.0

    @property
    def epoch_s(self) -> float | None:
        return self._first_s if self._first_s and self._first_s > _EARLIEST_UNIX_S else None

    def goes_on_at(self, time_s: float) -> bool:
        return self._first_s is None or -_RESTART_S < time_s - self._last_s <= self._longest_gap_s

    def read(self, frame: dict[str, Any]) -> Keypoints:
        time_s = frame["time_s"]
        keypoints = self._poses.read(frame["points"], time_s, *map(frame.get, ("tracks", "size", "names")))
        self._first_s, self._last_s = time_s if self._first_s is None else self._first_s, time_s
        return replace(keypoints, time_s=time_s - self._first_s)


@contextlib.contextmanager
def _listening(source: SourceSettings) -> Iterator[zmq.Socket]:
    try:
        keys = curve.read_key_pair(source.key_file) if source.key_file else None
        allowed = [curve.read_key(path) for path in source.allowed_keys]
        limits = {"rcvhwm": _QUEUED_FRAMES, "maxmsgsize": MAX_MESSAGE_BYTES, "linger": 0}
        with contextlib.closing(Sockets(keys)) as sockets:
            assert source.endpoint
            yield sockets.bind(zmq.PULL, source.endpoint, allowed, **limits)
    except SetupError as error:
        raise InputError(str(error)) from None


def _decoded(parts: list[bytes]) -> dict[str, Any]:
    if len(parts) != 1:
        raise InputError(f"a message has {len(parts)} parts; send each frame as one")
    try:
        frame = json.loads(parts[0]) if parts[0].lstrip().startswith(b"{") else msgpack.unpackb(parts[0])
    except (ValueError, TypeError, RecursionError):
        raise InputError("a message is neither a JSON object nor a msgpack map") from None
    if not (isinstance(frame, dict) and {"time_s", "points"} <= frame.keys()):
        raise InputError("a message needs time_s and points")
    try:
        return frame | {"time_s": checked_time(frame["time_s"], -math.inf)}
    except OverflowError:
        raise InputError("time_s is too large; give seconds") from None
