"""RTSP and HTTP cameras, through PyAV."""

import errno
import logging
import math
import time
from collections.abc import Iterator

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from gaitwatch.nodes.acquire.backlog import JITTER_S, Backlog
from gaitwatch.nodes.acquire.camera_clock import CameraClock
from gaitwatch.nodes.acquire.connection import open_camera
from gaitwatch.nodes.acquire.containers import has_clock, video_stream
from gaitwatch.nodes.acquire.decoding import BURST, Decoder
from gaitwatch.nodes.acquire.gate import Gate
from gaitwatch.nodes.acquire.key_frames import NEAR_S, KeyFrames
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.timeline import Timeline
from gaitwatch.nodes.contract.readings import Reading, Waiting
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.nodes.contract.settings.credentials import shown

log = logging.getLogger(__name__)

_LONGEST_KEY_INTERVAL_S = 300.0  # a "smart" codec sends hardly any key frame while the scene is still


def read_ip_camera(source: SourceSettings, pace: Pace) -> Iterator[Reading]:
    """Ends only with ConnectionError."""
    name = shown(source.url)
    try:
        with open_camera(source) as container:
            yield from _read(container, name, source, pace)
    except av.FFmpegError as error:
        # The error's own text holds the URL, password and all.
        why = "sends no usable video" if isinstance(error, av.ExitError | av.InvalidDataError) else None
        if error.errno == errno.EIO and source.verifies:
            why = "the connection broke, or its certificate is not trusted; check ca_file and the host's name"
        raise ConnectionError(f"{name}: {why or error.strerror}") from None
    raise ConnectionError(f"{name}: the stream ended")


def _read(container: InputContainer, name: str, source: SourceSettings, pace: Pace) -> Iterator[Reading]:
    stream, timeline, stamped = video_stream(container, name), Timeline(source.fps), has_clock(container)
    now_s = placed_s = used_s = time.monotonic()
    arrived_s, keyed_s, backlog = -math.inf, math.inf, Backlog()
    clock, pace.camera_epoch_s = CameraClock(name) if source.clock == "camera" else None, None

    def place(stamp_s: float | None) -> float:
        nonlocal placed_s, arrived_s, stamped
        max_gap_s, placed_s = now_s - placed_s + JITTER_S, now_s
        if stamped and timeline.stopped:
            stamped = gate.stamped = False
            log.warning("%s: its timestamps stand still, so frames are timed as they arrive", name)
        # Frames that come in a bunch were not taken in one.
        arrived_s = max(now_s, arrived_s + 1 / source.fps) if source.fps else now_s
        time_s = timeline.place(stamp_s if stamped else arrived_s, max_gap_s)
        came_s = backlog.arrival_s(stamp_s) if stamped and stamp_s is not None else now_s
        pace.zero_s = min(came_s, now_s) - time_s
        pace.camera_epoch_s = clock.epoch_s(stamp_s if stamped else None, time_s) if clock else None
        return time_s

    gate = Gate(Decoder(name, stream, place, source.rotate_deg), source, pace, stamped)
    tick_s = float(stream.time_base or 0) if stamped else 0
    for packets, skipped in _bursts(container, stream, tick_s, backlog, pace.keys):
        now_s = time.monotonic()
        if clock and packets:
            clock.see(packets[-1])
        readings: list[Reading] = [*gate.take(packets)]
        if skipped is not None:
            readings += gate.skip(skipped)
            place((skipped.dts or 0) * tick_s)
        yield from readings
        if readings:
            used_s, keyed_s = now_s, math.inf
            continue
        if any(packet.is_keyframe for packet in packets):
            keyed_s = min(keyed_s, now_s)
        if now_s - used_s > JITTER_S:
            yield Waiting()
        if now_s - keyed_s > 4 * source.timeout_s or now_s - used_s > _LONGEST_KEY_INTERVAL_S:
            raise ConnectionError(f"{name}: nothing that it sends can be decoded")


def _bursts(
    container: InputContainer, stream: VideoStream, tick_s: float, backlog: Backlog, keys: KeyFrames
) -> Iterator[tuple[list[av.Packet], av.Packet | None]]:
    """The packets that have come, and one after them that is skipped to catch up."""
    packets, asked_s = [], time.monotonic()
    for packet in container.demux(stream):
        skipped, more = None, False
        if packet.dts is not None and tick_s:
            now_s, stamp_s = time.monotonic(), packet.dts * tick_s
            backlog.add(stamp_s, now_s, now_s - asked_s)
            if backlog.skips(packet.is_keyframe, keys.are_within(NEAR_S)):
                skipped = packet
            else:
                more = backlog.holds_more()
        if skipped is None:
            packets.append(packet)
        if not more or len(packets) == BURST:
            yield packets, skipped
            packets = []
        asked_s = time.monotonic()
