"""RTSP and HTTP cameras, through PyAV."""

import math
import time
from collections.abc import Iterator

import av
from av.container import InputContainer

from nodes.acquire.readings import Reading, Skipped
from nodes.acquire.timeline import Timeline
from nodes.acquire.video import picture_from_frame, video_stream
from nodes.credentials import shown, with_login
from nodes.settings import SourceSettings

_JITTER_S = 1.0
_MAX_BACKLOG_S = 1.5
_CLOCK_DRIFT = 1e-3


def read_network(source: SourceSettings) -> Iterator[Reading]:
    """Ends only with ConnectionError."""
    options = {
        "rtsp_transport": source.rtsp_transport,
        "allowed_media_types": "video",
        "analyzeduration": "200000",
        "protocol_whitelist": "rtsp,rtsps,rtp,udp,tcp,tls,http,https,crypto",
    }
    url = with_login(source.url, source.username, source.password)
    name = shown(source.url)
    try:
        with av.open(url, options=options, timeout=(source.timeout_s, source.timeout_s)) as container:
            yield from _read(container, name, source)
    except av.FFmpegError as error:
        # The error's own text holds the URL, password and all.
        silent = isinstance(error, av.ExitError | av.InvalidDataError)
        raise ConnectionError(f"{name}: {'sends no usable video' if silent else error.strerror}") from None
    raise ConnectionError(f"{name}: the stream ended")


def _read(container: InputContainer, name: str, source: SourceSettings) -> Iterator[Reading]:
    stream = video_stream(container, name)
    timeline, backlog = Timeline(source.fps), Backlog()
    # Motion JPEG has no timestamps, and FFmpeg would make some up.
    stamped = container.format.name not in ("mpjpeg", "mjpeg")
    tick_s = float(stream.time_base or 0)
    placed_s = decoded_s = time.monotonic()
    for packet in container.demux(stream):
        now_s = time.monotonic()
        stamp_s = packet.dts * tick_s if packet.dts is not None and tick_s else None
        max_gap_s = now_s - placed_s + _JITTER_S
        if stamped and stamp_s is not None and backlog.skips(stamp_s, now_s, packet.is_keyframe):
            timeline.place(stamp_s, max_gap_s)
            placed_s = decoded_s = now_s
            yield Skipped()
            continue
        try:
            frames = stream.decode(packet)
        except av.InvalidDataError:
            frames = []
        for frame in frames:
            placed_s = decoded_s = now_s
            yield picture_from_frame(name, timeline.place(frame.time if stamped else now_s, max_gap_s), frame)
        if now_s - decoded_s > 4 * source.timeout_s:
            raise ConnectionError(f"{name}: nothing that it sends can be decoded")


class Backlog:
    """Notices that decoding has fallen behind the camera, and skips to the next key frame.

    The lag hides in TCP's buffers, so it is read from how late packets are against their timestamps.
    """

    def __init__(self) -> None:
        self._on_time_s = math.inf
        self._stamp_s = math.nan
        self._skipping_from: tuple[float, float] | None = None

    def skips(self, stamp_s: float, now_s: float, key_frame: bool) -> bool:
        step_s, self._stamp_s = stamp_s - self._stamp_s, stamp_s
        offset_s = now_s - stamp_s
        if not 0 < step_s < _JITTER_S:  # the camera's clock was set
            self._on_time_s = offset_s
        self._on_time_s = min(offset_s, self._on_time_s + _CLOCK_DRIFT * abs(step_s))

        if self._skipping_from is None:
            if offset_s - self._on_time_s > _MAX_BACKLOG_S:
                self._skipping_from = (stamp_s, offset_s)
        elif key_frame:
            from_stamp_s, from_offset_s = self._skipping_from
            if from_offset_s - offset_s < 0.1 * (
                stamp_s - from_stamp_s
            ):  # no gain: the camera itself is late
                self._on_time_s = offset_s
            self._skipping_from = None
        return self._skipping_from is not None
