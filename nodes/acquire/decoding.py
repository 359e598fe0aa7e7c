"""Packets → frames → pictures, for many sources on few cores.

Sources take turns at the cores, and a turn may hold several packets. Dozens of decoders that all ran at once
would push each other's reference frames out of the cache, and starve the thread that sends their work on.
"""

import math
import os
from collections.abc import Callable
from functools import cache

import av
import cv2
import numpy as np
from av.sidedata.sidedata import Type
from av.video.reformatter import ColorRange, ColorTrc, VideoReformatter
from av.video.stream import VideoStream

from gaitwatch.nodes.acquire.fair_semaphore import FairSemaphore
from gaitwatch.nodes.acquire.geometry import Geometry
from gaitwatch.nodes.acquire.rotation import rotated
from gaitwatch.nodes.acquire.scaling import check_size, picture_from_planes
from gaitwatch.nodes.contract.readings import Decoded

BURST = 8  # the most packets in one turn

_PLANAR = {"yuv420p", "yuvj420p"}
_BT601 = 5
_SDR_WHITE_NITS = 203  # ITU-R BT.2408
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
turns = FairSemaphore(_CORES + 1)  # the spare one keeps a core busy while a turn changes hands


class Decoder:
    """`place` turns a frame's timestamp into the picture's time."""

    def __init__(
        self,
        name: str,
        stream: VideoStream,
        place: Callable[[float | None], float],
        rotate_deg: float | None = None,
    ) -> None:
        self._name, self._rotate_deg = name, rotate_deg
        self._stream = stream
        self.place = place
        self.damaged = False
        self._tick_s = float(stream.time_base or 0)
        self._reformatter = VideoReformatter()
        self._matrix: bytes | None = None
        # A container's word overrides the codec's, which may change in mid-stream.
        declared = stream.sample_aspect_ratio
        self._fixed_aspect = declared if declared != stream.codec_context.sample_aspect_ratio else None

    def frames(self, packet: av.Packet) -> list[av.VideoFrame]:
        self.damaged |= packet.is_corrupt
        try:
            return self._stream.decode(packet)
        except av.FFmpegError:
            self.damaged = True
            return []

    def start_at(self, key: av.Packet) -> list[av.VideoFrame]:
        """Decodes a key frame that does not follow the last packet."""
        self._stream.codec_context.flush_buffers()
        return self.frames(key)

    def stamp_s(self, packet: av.Packet) -> float:
        return math.nan if packet.pts is None else packet.pts * self._tick_s

    def picture(self, frame: av.VideoFrame, time_s: float) -> Decoded:
        check_size(self._name, frame.width, frame.height)
        geometry = self._geometry(frame)
        is_pq = frame.color_trc == ColorTrc.SMPTE2084
        full_range = frame.color_range == ColorRange.JPEG or frame.format.name == "yuvj420p"
        if frame.format.name not in _PLANAR or (is_pq and full_range):
            full_range = False
            # The scaler refuses rare matrices, such as YCgCo, though nothing here depends on which it is.
            frame.colorspace = _BT601
            frame = self._reformatter.reformat(
                frame, format="yuv420p", src_color_range=frame.color_range, dst_color_range=ColorRange.MPEG
            )
        planes = [
            np.ndarray((plane.height, plane.width), np.uint8, memoryview(plane), strides=(plane.line_size, 1))
            for plane in frame.planes
        ]
        if is_pq:
            planes[0] = cv2.LUT(planes[0], _pq_to_sdr())
        return rotated(picture_from_planes(time_s, planes, geometry, full_range), self._rotate_deg)

    def _geometry(self, frame: av.VideoFrame) -> Geometry:
        # A codec may give its matrix with key frames only.
        if (matrix := frame.side_data.get(Type.DISPLAYMATRIX)) is not None:
            self._matrix = bytes(matrix)
        aspect = self._fixed_aspect or self._stream.codec_context.sample_aspect_ratio
        return Geometry.from_matrix(self._matrix, float(aspect or 1))


@cache
def _pq_to_sdr() -> np.ndarray:
    """HDR10 luma (SMPTE ST 2084) as ordinary luma. As stored, it has half the contrast."""
    signal = np.clip((np.arange(256) - 16) / 219, 0, 1) ** (32 / 2523)
    nits = 10_000 * (np.maximum(signal - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * signal)) ** (8192 / 1305)
    return np.clip(16 + 219 * (nits / _SDR_WHITE_NITS) ** (1 / 2.4), 0, 255).round().astype(np.uint8)
