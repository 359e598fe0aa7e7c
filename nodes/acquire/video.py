"""Video files, through PyAV."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from gait.errors import InputError
from gait.samples import Picture
from nodes.acquire.decoding import BURST, decode, video_stream
from nodes.acquire.readings import Skipped
from nodes.acquire.timeline import Timeline

log = logging.getLogger(__name__)

_MISSING_END_S = 0.5


def read_video(path: Path | str, fps: float | None = None) -> Iterator[Picture]:
    """Every frame that can be decoded. `fps` is only for files that hold no timestamps."""
    return (each for each in play_video(path, fps, lambda _: False) if isinstance(each, Picture))


def play_video(
    path: Path | str, fps: float | None, is_late: Callable[[float], bool]
) -> Iterator[Picture | Skipped]:
    """Once a picture's time `is_late`, what follows it is skipped up to a key frame, as with a camera."""
    with _open(path) as container:
        stream = video_stream(container, str(path))
        timeline = Timeline(fps or float(stream.guessed_rate or 0))
        picture, damaged, skipping, skipped = None, False, False, False
        for packets, broke_off in _bursts(container, stream):
            skipping = skipping or (picture is not None and is_late(picture.time_s))
            while packets and (skipping := skipping and packets[0].size > 0 and not packets[0].is_keyframe):
                if packets.pop(0).pts is None:
                    timeline.place(None)
                skipped = True
                yield Skipped()
            pictures = decode(str(path), stream, packets, timeline.place)
            damaged |= broke_off or not all(pictures)
            for picture in filter(None, pictures):
                yield picture
        if picture is None:
            raise InputError(f"{path}: no frame can be decoded; export the video again")
        if not skipped and (damaged or picture.time_s < _promised_s(container, stream)):
            log.warning("%s is truncated or damaged; used the %.1f s that it holds", path, picture.time_s)


def _open(path: Path | str) -> InputContainer:
    try:
        # A playlist in a file must not be able to open the network.
        return av.open(f"file:{path}", options={"protocol_whitelist": "file"}, metadata_errors="ignore")
    except av.InvalidDataError:
        raise InputError(
            f"{path}: not a video, or an MP4 cut off before its index; "
            "give a video, an image folder, a skeleton table or a recording"
        ) from None
    except av.FFmpegError as error:
        raise InputError(f"{path}: {error.strerror}; give a video file that can be read") from None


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
