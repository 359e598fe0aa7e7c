"""Video as a network camera sends it: a key frame a second, no B-frames, and noise that fills the rate."""

import functools
import itertools
import math
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import cv2
import numpy as np

from gaitwatch.gait.render import Camera, Look, place, shoot
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.library import find
from gaitwatch.gait.simulator.walk import walk

NOISE = 3.0
_LOOK = Look(noise=0.0, lifelike=True)


@dataclass(frozen=True)
class Stream:
    width: int = 640
    height: int = 480
    megabits: float = 1.5
    fps: int = 30
    key_every_s: int = 1


def real_data() -> Path | None:
    return Path(folder) if (folder := os.environ.get("GAITWATCH_DATA")) else None


def rendered(
    stream: Stream, metres: float = 6.0, limp: Limp | None = None, abreast: int = 1
) -> list[np.ndarray]:
    """Simulated people who walk toward the camera, in view nearly throughout. The room is empty at first."""
    motion = walk(find(Walker(speed_mps=1.2, limp=limp)), distance_m=metres).motion
    motions = [place(motion, side_m=0.8 * (k - (abreast - 1) / 2)) for k in range(abreast)]
    camera = Camera(width=stream.width, height=stream.height, fps=stream.fps)
    return [picture.yuv for picture in shoot(motions, camera, _LOOK)]


def filmed(clip: Path, stream: Stream) -> list[np.ndarray]:
    """Real footage at the stream's size and rate, after one frame of its room, which is its median."""
    images: list[np.ndarray] = []
    with av.open(str(clip)) as container:
        for frame in container.decode(video=0):
            if frame.time * stream.fps >= len(images) - 0.25:
                images.append(_boxed(frame.to_ndarray(format="bgr24"), stream))
    return [np.median(images[:: len(images) // 12], axis=0).astype(np.uint8), *images]


def _boxed(image: np.ndarray, stream: Stream) -> np.ndarray:
    scale = min(stream.width / image.shape[1], stream.height / image.shape[0])
    image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    above, beside = stream.height - image.shape[0], stream.width - image.shape[1]
    sides = above // 2, above - above // 2, beside // 2, beside - beside // 2
    return cv2.cvtColor(cv2.copyMakeBorder(image, *sides, cv2.BORDER_REPLICATE), cv2.COLOR_BGR2YUV_I420)


def encoded(path: Path, frames: list[np.ndarray], stream: Stream, seconds: float = 0.0) -> Path:
    """The first frame is shown again after the last, until the clip is `seconds` long."""
    padding = itertools.repeat(frames[0], max(round(seconds * stream.fps) - len(frames), 0))
    options = {
        "preset": "veryfast",
        "g": str(stream.key_every_s * stream.fps),
        "bf": "0",
        "sc_threshold": "0",
    }
    with av.open(str(path), "w") as container:
        video = container.add_stream("libx264", stream.fps, options)
        video.width, video.height, video.bit_rate = stream.width, stream.height, int(stream.megabits * 1e6)
        for yuv in _noisy(itertools.chain(frames, padding), stream):
            container.mux(video.encode(av.VideoFrame.from_ndarray(yuv, format="yuv420p")))
        container.mux(video.encode(None))
    return path


def _noisy(frames: Iterable[np.ndarray], stream: Stream) -> Iterator[np.ndarray]:
    rng, pixels = np.random.default_rng(0), stream.width * stream.height
    grain = rng.normal(0, NOISE, 2 * pixels).round().astype(np.int16)
    for frame in frames:
        start, yuv = rng.integers(pixels), frame.copy()
        noise = grain[start : start + pixels].reshape(stream.height, -1)
        yuv[: stream.height] = cv2.add(frame[: stream.height], noise, dtype=cv2.CV_8U)
        yield yuv


def repeated(clip: Path, path: Path, seconds: float, skipped: int = 0) -> Path:
    """The clip over and over, as one unbroken stream, from its key frame number `skipped`."""
    with av.open(str(clip)) as source, av.open(str(path), "w") as target:
        video = source.streams.video[0]
        stream = target.add_stream_from_template(video)
        packets = [(bytes(p), p.pts, p.dts, p.is_keyframe) for p in source.demux(video) if p.size]
        first = [pts for _, pts, _, key in packets if key][skipped]
        for turn in range(math.ceil(seconds / (video.duration * video.time_base))):
            shift = turn * video.duration - first
            for data, pts, dts, key in (each for each in packets if each[1] + shift >= 0):
                packet = av.Packet(data)
                packet.pts, packet.dts = pts + shift, dts + shift
                packet.stream, packet.time_base, packet.is_keyframe = stream, video.time_base, key
                target.mux(packet)
    return path


def decoding_s(clip: Path) -> float:
    """CPU for PyAV to decode on one thread, and do nothing else: the best of three."""

    def once() -> float:
        with av.open(str(clip)) as container:
            container.streams.video[0].thread_count = 1
            started_s = time.process_time()
            for _ in container.decode(video=0):
                pass
        return time.process_time() - started_s

    return min(once() for _ in range(3))


@functools.cache
def key_frames(clip: Path) -> int:
    with av.open(str(clip)) as container:
        return sum(packet.is_keyframe for packet in container.demux(video=0))
