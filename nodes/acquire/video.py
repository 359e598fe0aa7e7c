"""Video files, through PyAV."""

import logging
from collections.abc import Iterator
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from gait.errors import InputError
from gait.samples import Picture
from nodes.acquire.scaling import check_size, picture_from_planes
from nodes.acquire.timeline import Timeline

log = logging.getLogger(__name__)

_PLANAR = {"yuv420p", "yuvj420p"}
_NOT_VIDEO = ("tty", "bin", "image2", "png_pipe", "jpeg_pipe", "bmp_pipe", "webp_pipe", "tiff_pipe")
_MISSING_END_S = 0.5


def read_video(path: Path | str, fps: float | None = None) -> Iterator[Picture]:
    """Every frame that can be decoded. `fps` is only for files that hold no timestamps."""
    with _open(path) as container:
        stream = video_stream(container, str(path))
        timeline = Timeline(fps or float(stream.guessed_rate or 0))
        picture, damaged = None, False
        for frame in _frames(container, stream):
            if frame is None:
                damaged = True
                continue
            picture = picture_from_frame(str(path), timeline.place(frame.time), frame)
            yield picture
        if picture is None:
            raise InputError(f"{path}: no frame can be decoded; export the video again")
        if damaged or picture.time_s < _promised_s(container, stream):
            log.warning("%s is truncated or damaged; used the %.1f s that it holds", path, picture.time_s)


def video_stream(container: InputContainer, name: str) -> VideoStream:
    if not container.streams.video or container.format.name in _NOT_VIDEO:
        raise InputError(f"{name}: holds no video; give a video, an image folder or a skeleton table")
    stream = container.streams.video[0]
    if stream.codec_context is None:
        raise InputError(f"{name}: the video codec is unknown; use H.264")
    if stream.width:
        check_size(name, stream.width, stream.height)
    stream.thread_count = 1
    return stream


def picture_from_frame(name: str, time_s: float, frame: av.VideoFrame) -> Picture:
    check_size(name, frame.width, frame.height)
    rotation_deg = frame.rotation
    if frame.format.name not in _PLANAR:
        frame = frame.reformat(format="yuv420p")
    planes = [
        np.ndarray((plane.height, plane.width), np.uint8, memoryview(plane), strides=(plane.line_size, 1))
        for plane in frame.planes
    ]
    return picture_from_planes(time_s, planes, rotation_deg)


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


def _frames(container: InputContainer, stream: VideoStream) -> Iterator[av.VideoFrame | None]:
    """The frames, with None wherever something could not be read."""
    try:
        for packet in container.demux(stream):
            try:
                yield from stream.decode(packet)
            except av.FFmpegError:
                yield None
            if packet.is_corrupt:
                yield None
    except av.FFmpegError:
        yield None


def _promised_s(container: InputContainer, stream: VideoStream) -> float:
    """How long the header says that the frames last, at the least."""
    if stream.duration and stream.time_base:
        duration_s = float(stream.duration * stream.time_base)
    else:
        duration_s = (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0
    return duration_s - _MISSING_END_S - 1 / float(stream.average_rate or 1)
