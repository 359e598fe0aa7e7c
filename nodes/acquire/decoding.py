"""Packets → pictures, for many sources on few cores.

Sources take turns at the cores, and a turn may hold several packets. Dozens of decoders that all ran at once
would push each other's reference frames out of the cache, and starve the thread that sends their work on.
"""

import os
from collections.abc import Callable, Iterable

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from gait.errors import InputError
from gait.samples import Picture
from nodes.acquire.scaling import check_size, picture_from_planes
from nodes.acquire.turns import Turns

BURST = 8
"""The most packets in one turn."""

_PLANAR = {"yuv420p", "yuvj420p"}
_NOT_VIDEO = ("tty", "bin", "image2", "png_pipe", "jpeg_pipe", "bmp_pipe", "webp_pipe", "tiff_pipe")
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_turns = Turns(_CORES + 1)  # the spare one keeps a core busy while a turn changes hands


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


def decode(
    name: str, stream: VideoStream, packets: Iterable[av.Packet], place: Callable[[float | None], float]
) -> list[Picture | None]:
    """None stands for a damaged packet. `place` turns a frame's timestamp into the picture's time."""
    pictures: list[Picture | None] = []
    with _turns:
        for packet in packets:
            try:
                pictures += [_picture(name, place(frame.time), frame) for frame in stream.decode(packet)]
            except av.FFmpegError:
                pictures.append(None)
            if packet.is_corrupt:
                pictures.append(None)
    return pictures


def _picture(name: str, time_s: float, frame: av.VideoFrame) -> Picture:
    check_size(name, frame.width, frame.height)
    rotation_deg = frame.rotation
    if frame.format.name not in _PLANAR:
        frame = frame.reformat(format="yuv420p")
    planes = [
        np.ndarray((plane.height, plane.width), np.uint8, memoryview(plane), strides=(plane.line_size, 1))
        for plane in frame.planes
    ]
    return picture_from_planes(time_s, planes, rotation_deg)
