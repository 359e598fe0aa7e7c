"""RTSP and HTTP cameras, through PyAV."""

import time
from collections.abc import Iterator

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from nodes.acquire.backlog import JITTER_S, Backlog
from nodes.acquire.decoding import BURST, decode, video_stream
from nodes.acquire.readings import Reading, Skipped
from nodes.acquire.timeline import Timeline
from nodes.credentials import shown, with_login
from nodes.settings import SourceSettings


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
    stream, timeline = video_stream(container, name), Timeline(source.fps)
    # Motion JPEG has no timestamps, and FFmpeg would make some up.
    stamped = container.format.name not in ("mpjpeg", "mjpeg")
    now_s = placed_s = time.monotonic()

    def place(stamp_s: float | None) -> float:
        nonlocal placed_s
        max_gap_s, placed_s = now_s - placed_s + JITTER_S, now_s
        return timeline.place(stamp_s if stamped else now_s, max_gap_s)

    for packets, skipped_s in _bursts(container, stream, float(stream.time_base or 0) if stamped else 0):
        now_s = time.monotonic()
        if packets:
            yield from filter(None, decode(name, stream, packets, place))
        if skipped_s is not None:
            place(skipped_s)
            yield Skipped()
        if now_s - placed_s > 4 * source.timeout_s:
            raise ConnectionError(f"{name}: nothing that it sends can be decoded")


def _bursts(
    container: InputContainer, stream: VideoStream, tick_s: float
) -> Iterator[tuple[list[av.Packet], float | None]]:
    """The packets that have come, and the timestamp of one after them that is skipped to catch up."""
    backlog, packets, asked_s = Backlog(), [], time.monotonic()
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
