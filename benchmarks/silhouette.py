"""The silhouette stage against OpenCV's MOG2, on the same pictures and the same number of cells."""

import functools
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import cv2
import numba
import numpy as np

from benchmarks import clips
from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.silhouette import Silhouettes, grid, morphology, pixels, warm_up
from gaitwatch.nodes.acquire.images import read_images
from validation import masks

ROUNDS, PASSES = 3, 3
OPENING = np.ones((3, 3), np.uint8)
VECTOR_KERNELS = (
    grid.upsample_twice,
    pixels.compare,
    pixels.mark_sharp_edges,
    pixels.fill_mask,
    pixels.count_still,
    pixels.learn_rows,
    morphology.clean_mask,
)


def compare(data: Path | None) -> Iterator[tuple[str, str]]:
    """On the sequences that have true masks; without them, on a simulated one, and without F1."""
    cv2.setNumThreads(1)
    warm_up()
    for sequence in sorted(path.parent for path in data.glob("video/masks/*/input")) if data else [None]:
        pictures = list(read_images(sequence / "input", fps=30)) if sequence else _simulated()
        stages = {"ours": functools.partial(_ours, pictures)} | {
            f"MOG2 {name}": functools.partial(
                _mog2, [cv2.cvtColor(picture.yuv, code) for picture in pictures]
            )
            for name, code in (("in grey", cv2.COLOR_YUV2GRAY_I420), ("in colour", cv2.COLOR_YUV2BGR_I420))
        }
        rounds = [[_cost_ms(stage(), len(pictures)) for stage in stages.values()] for _ in range(ROUNDS)]
        costs_ms = np.min(rounds, axis=0)
        for (name, stage), cost_ms in zip(stages.items(), costs_ms, strict=True):
            figure, push = f"{cost_ms:.2f} ms, {cost_ms / costs_ms[0]:.1f} times ours", stage()
            if sequence:
                figure += f", F1 {masks.f1((push(frame)() for frame in range(len(pictures))), sequence):.2f}"
            yield f"{sequence.name if sequence else 'Simulated'}: {name}", figure


Push = Callable[[int], Callable[[], np.ndarray]]
"""Takes a frame's number, which may run past the end and start again, and gives a way to its mask."""


def _simulated() -> list[Picture]:
    return [Picture(k / 30, yuv) for k, yuv in enumerate(clips.rendered(clips.Stream(320, 240), abreast=2))]


def _ours(pictures: list[Picture]) -> Push:
    stage = Silhouettes(CameraSettings())

    def push(frame: int) -> Callable[[], np.ndarray]:
        stage.push(replace(pictures[frame % len(pictures)], time_s=frame / 30))
        return stage.mask

    return push


def _mog2(images: list[np.ndarray]) -> Push:
    subtractor = cv2.createBackgroundSubtractorMOG2()

    def push(frame: int) -> Callable[[], np.ndarray]:
        unshadowed = subtractor.apply(images[frame % len(images)]) == 255
        mask = cv2.morphologyEx(unshadowed.view(np.uint8), cv2.MORPH_OPEN, OPENING)
        cv2.connectedComponentsWithStats(mask)
        return lambda: mask

    return push


def _cost_ms(push: Push, frames: int) -> float:
    """Of the last of several passes, when the room has been learnt."""
    for frame in range(PASSES * frames):
        if not frame % frames:
            started_s = time.process_time()
        push(frame)
    return (time.process_time() - started_s) / frames * 1e3


def vectorised_kernels() -> dict[str, bool]:
    """Whether LLVM made a vector loop of each pixel kernel. Cached code cannot be read, so it is rebuilt."""
    found = {}
    for kernel in VECTOR_KERNELS:
        compiled: Any = kernel
        options = {name: value for name, value in compiled.targetoptions.items() if name != "nopython"}
        fresh = numba.njit(compiled.signatures[0], **options)(compiled.py_func)
        found[kernel.__name__] = bool(re.search(r"vector\.body", fresh.inspect_llvm(fresh.signatures[0])))
    return found
