"""RTSP and HTTP cameras, through PyAV."""

import contextlib
import errno
import logging
import math
import ssl
import time
from collections.abc import Iterator

import av
import certifi
from av.container import InputContainer
from av.video.stream import VideoStream

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire.backlog import JITTER_S, Backlog
from gaitwatch.nodes.acquire.containers import has_clock, open_container, video_stream
from gaitwatch.nodes.acquire.decoding import BURST, Decoder
from gaitwatch.nodes.acquire.download import RAW_OPTIONS, Download
from gaitwatch.nodes.acquire.gate import Gate
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.timeline import Timeline
from gaitwatch.nodes.contract.readings import Reading, Skipped
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.nodes.contract.settings.credentials import shown, with_login

log = logging.getLogger(__name__)


def read_ip_camera(source: SourceSettings, pace: Pace) -> Iterator[Reading]:
    """Ends only with ConnectionError."""
    url, name = with_login(source.url, source.username, source.password), shown(source.url)
    options = {
        "allowed_media_types": "video",
        "analyzeduration": "200000",
        "protocol_whitelist": "rtsp,rtsps,rtp,udp,tcp,tls,http,https,crypto",
    } | _tls_options(source)
    opener = _open_http if url.startswith("http") else _open_rtsp
    try:
        with opener(url, options, source) as container:
            yield from _read(container, name, source, pace)
    except av.FFmpegError as error:
        # The error's own text holds the URL, password and all.
        why = "sends no usable video" if isinstance(error, av.ExitError | av.InvalidDataError) else None
        if error.errno == errno.EIO and source.verifies:
            why = "the connection broke, or its certificate is not trusted; check ca_file and the host's name"
        raise ConnectionError(f"{name}: {why or error.strerror}") from None
    raise ConnectionError(f"{name}: the stream ended")


def _tls_options(source: SourceSettings) -> dict[str, str]:
    """Always explicit, as FFmpeg's default has changed. Its wheels do not know the system's authorities."""
    if not source.verifies:
        return {"tls_verify": "0"}
    authorities = source.ca_file or ssl.get_default_verify_paths().cafile or certifi.where()
    try:
        ssl.create_default_context(cafile=authorities)
    except OSError as error:
        raise InputError(f"{authorities}: {error.strerror}; give a PEM certificate") from None
    return {"tls_verify": "1", "ca_file": str(authorities)}


def _open_rtsp(url: str, options: dict[str, str], source: SourceSettings) -> InputContainer:
    def over(transport: str) -> InputContainer:
        return open_container(url, options | {"rtsp_transport": transport}, timeout=source.timeout_s)

    began_s = time.monotonic()
    try:
        return over(source.rtsp_transport or "tcp")
    except av.FFmpegError as error:
        # A camera without TCP says so, or answers as if it had been asked for UDP.
        declined = isinstance(error, av.InvalidDataError) or error.errno == errno.EPROTONOSUPPORT
        silent = time.monotonic() - began_s >= source.timeout_s
        if source.rtsp_transport or url.startswith("rtsps") or silent or not declined:
            raise
    return over("udp")


@contextlib.contextmanager
def _open_http(url: str, options: dict[str, str], source: SourceSettings) -> Iterator[InputContainer]:
    with open_container(url, options | RAW_OPTIONS, format="data", timeout=source.timeout_s) as raw:
        body = Download(raw)
        if streamed := body.is_motion_jpeg or body.is_one_stream:
            with open_container(body, options, format="mjpeg" if body.is_motion_jpeg else None) as container:
                yield container
        if body.failure and (streamed or not body.has_unread):
            raise body.failure
    if not streamed:
        with open_container(url, options, timeout=source.timeout_s) as container:
            yield container


def _read(container: InputContainer, name: str, source: SourceSettings, pace: Pace) -> Iterator[Reading]:
    stream, timeline, stamped = video_stream(container, name), Timeline(source.fps), has_clock(container)
    now_s = placed_s = used_s = time.monotonic()
    arrived_s, backlog = -math.inf, Backlog()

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
        return time_s

    gate = Gate(Decoder(name, stream, place), source, pace.seat, stamped)
    tick_s = float(stream.time_base or 0) if stamped else 0
    for packets, skipped_s in _bursts(container, stream, tick_s, backlog):
        now_s = time.monotonic()
        readings = gate.take(packets)
        if skipped_s is not None:
            readings += [*gate.give_up(), Skipped()]
            place(skipped_s)
        yield from readings
        if readings:
            used_s = now_s
        elif now_s - used_s > 4 * source.timeout_s:
            raise ConnectionError(f"{name}: nothing that it sends can be decoded")


def _bursts(
    container: InputContainer, stream: VideoStream, tick_s: float, backlog: Backlog
) -> Iterator[tuple[list[av.Packet], float | None]]:
    """The packets that have come, and the timestamp of one after them that is skipped to catch up."""
    packets, asked_s = [], time.monotonic()
    for packet in container.demux(stream):
        skipped_s, more = None, False
        if packet.dts is not None and tick_s:
            now_s, stamp_s = time.monotonic(), packet.dts * tick_s
            backlog.add(stamp_s, now_s, now_s - asked_s)
            if backlog.skips(packet.is_keyframe):
                skipped_s = stamp_s
            else:
                more = backlog.holds_more()
        if skipped_s is None:
            packets.append(packet)
        if not more or len(packets) == BURST:
            yield packets, skipped_s
            packets = []
        asked_s = time.monotonic()
