"""Opens files and streams in the same way with every release of PyAV, and finds their video."""

from typing import Any

import av
from av.container import InputContainer
from av.format import Flags
from av.stream import Disposition
from av.video.stream import VideoStream

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire.scaling import MAX_PIXELS, check_size

# Titles come in any encoding. PyAV 18 must be told to bear that; 19 does, and has dropped the argument.
_ANY_TITLE: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
# Above our own limit, so that a merely large video is refused with its size, and a vast one takes no memory.
_DECODER_LIMIT = {"max_pixels": str(8 * MAX_PIXELS)}
_TEXT_ART = ("tty", "bin")
_JPEG_START = b"\xff\xd8\xff"
_TEXT = bytes(range(32, 127)) + b"\r\n\t"
HEAD_BYTES = 2048  # enough of a stream's start for `is_motion_jpeg`


def open_container(file: Any, options: dict[str, str], **arguments: Any) -> InputContainer:
    return av.open(file, "r", options=options | _DECODER_LIMIT, **_ANY_TITLE, **arguments)


def is_motion_jpeg(head: bytes) -> bool:
    """JPEG, bare or after headers. Cameras get multipart wrong in many ways, so only the pictures count."""
    headers, start, _ = head.partition(_JPEG_START)
    return bool(start) and not headers.translate(None, _TEXT)


def is_pictures(container: InputContainer) -> bool:
    """Whether it is one image, or several laid end to end."""
    name = container.format.name
    return name in ("image2", "mjpeg") or name.endswith("_pipe")


def has_clock(container: InputContainer) -> bool:
    """For the others, FFmpeg makes timestamps up."""
    no_timestamps: Any = Flags.no_timestamps.value  # PyAV's stubs have the wrong type
    return not (is_pictures(container) or container.format.flags & no_timestamps)


def video_stream(container: InputContainer, name: str) -> VideoStream:
    streams = [each for each in container.streams.video if not each.disposition & Disposition.attached_pic]
    if not streams or container.format.name in _TEXT_ART:
        raise no_video(name)
    codec = streams[0].codec_context
    if codec is None:
        raise InputError(f"{name}: the video codec is unknown; use H.264")
    if codec.width:
        check_size(name, codec.width, codec.height)
    codec.thread_count, codec.options = 1, dict(_DECODER_LIMIT)
    return streams[0]


def no_video(name: str) -> InputError:
    return InputError(f"{name}: holds no video; give a video, an image folder or a skeleton table")
