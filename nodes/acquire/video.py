"""Video files, through PyAV."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.samples import DEFAULT_FPS, Picture
from gaitwatch.nodes.acquire import containers
from gaitwatch.nodes.acquire.decoding import BURST, Decoder
from gaitwatch.nodes.acquire.readings import Skipped
from gaitwatch.nodes.acquire.timeline import Timeline, say_guessed

log = logging.getLogger(__name__)

_MISSING_END_S = 0.5
_MAX_STILL_PARTS = 3


def read_video(path: Path | str, fps: float | None = None) -> Iterator[Picture]:
    """Every frame that can be decoded. `fps` is only for files that hold no timestamps."""
    return (each for each in play_video(path, fps, lambda _: False) if isinstance(each, Picture))


def play_video(
    path: Path | str, fps: float | None, is_late: Callable[[float], bool]
) -> Iterator[Picture | Skipped]:
    """Once a picture's time `is_late`, what follows it is skipped up to a key frame, as with a camera."""
    with _open(path) as container:
        stream, clocked = containers.video_stream(container, str(path)), containers.has_clock(container)
        if containers.is_pictures(container) and _is_still(path):
            raise containers.no_video(str(path))
        stated = stream.guessed_rate if clocked else stream.codec_context.framerate
        timeline, told = Timeline(fps or float(stated or 0)), bool(fps)
        decoder = Decoder(str(path), stream, timeline.place if clocked else lambda _: timeline.place(None))
        picture, damaged, skipping, skipped = None, False, False, False
        for packets, broke_off in _bursts(container, stream):
            skipping = skipping or (picture is not None and is_late(picture.time_s))
            while packets and (skipping := skipping and packets[0].size > 0 and not packets[0].is_keyframe):
                if packets.pop(0).pts is None or not clocked:
                    timeline.place(None)
                skipped = True
                yield Skipped()
            pictures = decoder.decode(packets)
            if not told and any(pictures) and (timeline.stopped or not clocked):
                told = True
                say_guessed(path, timeline.fps)
            damaged |= broke_off or not all(pictures)
            for picture in filter(None, pictures):
                yield picture
        if picture is None:
            raise InputError(f"{path}: no frame can be decoded; export the video again")
        if not skipped and (damaged or (clocked and picture.time_s < _promised_s(container, stream))):
            log.warning("%s is truncated or damaged; used the %.1f s that it holds", path, picture.time_s)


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
