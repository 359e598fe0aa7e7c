"""Poorer copies of a real clip."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import av
import cv2
import numpy as np

from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.video import play_video
from gaitwatch.nodes.contract.settings import SourceSettings

_SHAKE, _SHAKE_DEG, _SHAKE_HZ = 0.012, 0.8, (0.5, 3.0)
"""A hand's unsteadiness. The first is a share of the picture's height."""


def read_video(path: Path, fps: float | None = None) -> Iterator[Picture]:
    """Every frame that can be decoded."""
    return play_video(SourceSettings(name="clip", url=str(path), fps=fps, doze=False), Pace())


def excerpt(source: Path, target: Path, start_s: float, end_s: float, shaking: bool) -> Path:
    """At the size that pose sees."""
    rng = np.random.default_rng(0)
    rates, phases = rng.uniform(*_SHAKE_HZ, (3, 4)), rng.random((3, 4))

    def frame(picture: Picture) -> av.VideoFrame:
        image = cv2.cvtColor(picture.enlarge(), cv2.COLOR_YUV2BGR_I420)
        height, width = image.shape[:2]
        x, y, turn = np.sin(2 * np.pi * (rates * picture.time_s + phases)).mean(axis=1) * shaking
        move = cv2.getRotationMatrix2D((width / 2, height / 2), _SHAKE_DEG * turn, 1)
        move[:, 2] += _SHAKE * height * np.array([x, y])
        image = cv2.warpAffine(image, move, (width, height), borderMode=cv2.BORDER_REFLECT)
        return av.VideoFrame.from_ndarray(image, "bgr24")

    return _write(map(frame, _paced(source, 30, start_s, end_s)), target, 30, 20)


def redrawn(
    source: Path,
    target: Path,
    change: Callable[[np.ndarray], np.ndarray] = np.copy,
    fps: int = 15,
    crf: int = 20,
) -> Path:
    """At the size and rate that pose sees, with a change to each BGR image."""
    images = (cv2.cvtColor(picture.enlarge(), cv2.COLOR_YUV2BGR_I420) for picture in _paced(source, fps))
    return _write((av.VideoFrame.from_ndarray(change(image), "bgr24") for image in images), target, fps, crf)


def transcoded(
    source: Path, target: Path, mirrored: bool = False, fps: int = 30, width: int | None = None, crf: int = 23
) -> Path:
    """At the size that silhouettes are cut at, or `width`."""

    def frame(picture: Picture) -> av.VideoFrame:
        planes = [plane[:, :: -1 if mirrored else 1].ravel() for plane in picture.planes()]
        whole = av.VideoFrame.from_ndarray(np.concatenate(planes).reshape(picture.yuv.shape), "yuv420p")
        wide = width or picture.width
        return whole.reformat(wide, picture.height * wide // picture.width // 2 * 2, interpolation="AREA")

    return _write(map(frame, _paced(source, fps)), target, fps, crf)


def _paced(clip: Path, fps: int, start_s: float = 0.0, end_s: float = np.inf) -> Iterator[Picture]:
    given = 0
    for picture in read_video(clip):
        if start_s + (given - 0.25) / fps <= picture.time_s <= end_s:
            given += 1
            yield picture


def _write(frames: Iterable[av.VideoFrame], target: Path, fps: int, crf: int) -> Path:
    with av.open(str(target), "w") as container:
        stream = container.add_stream("libx264", fps, {"crf": str(crf), "preset": "veryfast"})
        stream.codec_context.thread_count = 1  # or the pixels would depend on the number of cores
        for number, frame in enumerate(frames):
            if not number:
                stream.width, stream.height = frame.width, frame.height
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return target
