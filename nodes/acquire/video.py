"""Video files, through PyAV."""

import logging
from collections.abc import Iterator
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables.clock import warn_if_unused
from gaitwatch.gait.samples import DEFAULT_FPS
from gaitwatch.nodes.acquire import containers
from gaitwatch.nodes.acquire.backlog import MAX_BACKLOG_FAR_KEYS_S, MAX_BACKLOG_S
from gaitwatch.nodes.acquire.decoding import BURST, Decoder
from gaitwatch.nodes.acquire.gate import Gate, Outcome
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.timeline import Timeline, say_guessed
from gaitwatch.nodes.contract.readings import Decoded, Skipped
from gaitwatch.nodes.contract.settings import SourceSettings

log = logging.getLogger(__name__)

_MISSING_END_S = 0.5
_MAX_STILL_PARTS = 3


def play_video(source: SourceSettings, pace: Pace) -> Iterator[Outcome]:
    """Once a picture is late, what follows it is skipped up to a key frame, as with a camera."""
    path, fps = source.url, source.fps
    with _open(path) as container:
        stream, clocked = containers.video_stream(container, str(path)), containers.has_clock(container)
        if containers.is_pictures(container) and _is_still(path):
            raise containers.no_video(str(path))
        stated = stream.guessed_rate if clocked else stream.codec_context.framerate
        timeline, told = Timeline(fps or float(stated or 0)), bool(fps)
        if fps and clocked and stated and source.slow_motion == 1:
            warn_if_unused(path, fps, float(stated))

        def place(stamp_s: float | None) -> float:
            return timeline.place(stamp_s if clocked else None) / source.slow_motion

        decoder = Decoder(str(path), stream, place, source.rotate_deg)
        gate = Gate(decoder, source, pace, clocked)
        seen = broke_off = skipping = skipped = False
        for packets, broke_off in _bursts(container, stream):  # noqa: B007
            most_lag_s = MAX_BACKLOG_FAR_KEYS_S if pace.keys.are_far else MAX_BACKLOG_S
            skipping = skipping or (seen and pace.lag_s(timeline.time_s / source.slow_motion) > most_lag_s)
            while packets and (skipping := skipping and packets[0].size > 0 and not packets[0].is_keyframe):
                if (packet := packets.pop(0)).pts is None or not clocked:
                    timeline.place(None)
                skipped = True
                yield from gate.skip(packet)
            for outcome in gate.take(packets):
                seen, skipped = seen or isinstance(outcome, Decoded), skipped or isinstance(outcome, Skipped)
                yield outcome
            if seen and not told and (timeline.stopped or not clocked):
                told = True
                say_guessed(path, timeline.fps)
        if not (seen or skipped):
            raise InputError(f"{path}: no frame can be decoded; export the video again")
        cut_short = broke_off or (clocked and timeline.time_s < _promised_s(container, stream))
        if not skipped and (decoder.damaged or cut_short):
            log.warning("%s is truncated or damaged; used the %.1f s that it holds", path, timeline.time_s)


def _open(path: Path | str) -> InputContainer:
    # A playlist in a file must not be able to open the network. The rate is for streams that state none.
    options = {"protocol_whitelist": "file", "framerate": str(DEFAULT_FPS)}
    try:
        with Path(path).open("rb") as file:
            motion_jpeg = containers.is_motion_jpeg(file.read(containers.HEAD_BYTES))
        return containers.open_container(f"file:{path}", options, format="mjpeg" if motion_jpeg else None)
    except av.InvalidDataError:
        raise InputError(
            f"{path}: not a video, or an MP4 cut off before its index; "
            "give a video, an image folder, a skeleton table or a recording"
        ) from None
    except (av.FFmpegError, OSError) as error:
        raise InputError(f"{path}: {error.strerror}; give a video file that can be read") from None


def _is_still(path: Path | str) -> bool:
    """A phone's photograph may have a depth or gain map or two after it."""
    with _open(path) as container:
        packets, _ = next(_bursts(container, container.streams.video[0]))
        return sum(packet.size > 0 for packet in packets) <= _MAX_STILL_PARTS


def _bursts(container: InputContainer, stream: VideoStream) -> Iterator[tuple[list[av.Packet], bool]]:
    """The packets, a few at a time, and whether the file cannot be read beyond them."""
    packets = []
    try:
        for packet in container.demux(stream):
            packets.append(packet)
            if len(packets) == BURST:
                yield packets, False
                packets = []
    except av.FFmpegError:
        yield packets, True
    else:
        yield packets, False


def _promised_s(container: InputContainer, stream: VideoStream) -> float:
    """How long the header says that the frames last, at the least."""
    if stream.duration and stream.time_base:
        duration_s = float(stream.duration * stream.time_base)
    else:
        duration_s = (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0
    return duration_s - _MISSING_END_S - 1 / float(stream.average_rate or 1)
