"""The silhouette stage against OpenCV's MOG2 at 640×480: `python -m benchmarks.silhouette`."""

import re
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cv2
import numba
import numpy as np

from gaitwatch.gait.camera import CameraSettings, Scene
from gaitwatch.gait.render import place, shoot
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.silhouette import Silhouettes, cleaning, grid, pixels, warm_up
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.walks.outlines import OutlineTracks
from gaitwatch.gait.walks.outlines import warm_up as warm_up_fit

ROUNDS, PASSES = 5, 3
OPENING = np.ones((3, 3), np.uint8)
VECTOR_KERNELS = (
    grid.double,
    pixels.compare,
    pixels.promote_sharp,
    pixels.enclose,
    pixels.count_still,
    pixels.learn_rows,
    cleaning.clean,
)


def two_walkers() -> list[Picture]:
    motion = walk(library.find(Walker(speed_mps=1.2)), distance_m=6).motion
    return list(shoot([place(motion, side_m=0.5, start_s=0.1), place(motion, 3.5, -0.6, 180, 0.1)]))


def mog2_stage() -> Callable[[Picture], Any]:
    """On grey pictures, which is MOG2's quickest."""
    subtractor = cv2.createBackgroundSubtractorMOG2()

    def push(picture: Picture) -> Any:
        mask = cv2.morphologyEx(subtractor.apply(picture.planes()[0]), cv2.MORPH_OPEN, OPENING)
        return cv2.connectedComponentsWithStats(mask)

    return push


def cost_ms(push: Callable[[Any], Any], frames: list[Picture] | list[Scene]) -> float:
    """Of the last of several passes, when the room has been learnt."""
    length_s = frames[-1].time_s + frames[1].time_s
    for turn in range(PASSES):
        later = [replace(frame, time_s=frame.time_s + turn * length_s) for frame in frames]
        started = time.process_time()
        for frame in later:
            push(frame)
    return (time.process_time() - started) / len(frames) * 1e3


def vectorised_kernels() -> dict[str, bool]:
    """Whether LLVM made a vector loop of each pixel kernel. Cached code cannot be read, so it is rebuilt."""
    found = {}
    for kernel in VECTOR_KERNELS:
        compiled: Any = kernel
        options = {name: value for name, value in compiled.targetoptions.items() if name != "nopython"}
        fresh = numba.njit(compiled.signatures[0], **options)(compiled.py_func)
        found[kernel.__name__] = bool(re.search(r"vector\.body", fresh.inspect_llvm(fresh.signatures[0])))
    return found


def measure() -> dict[str, float]:
    """Milliseconds of CPU a frame on one thread, with two people in view; the best of a few rounds."""
    cv2.setNumThreads(1)
    warm_up()
    warm_up_fit()
    pictures, settings = two_walkers(), CameraSettings()
    scenes = list(map(Silhouettes(settings).push, pictures))
    rounds = [
        (
            cost_ms(Silhouettes(settings).push, pictures),
            cost_ms(mog2_stage(), pictures),
            cost_ms(OutlineTracks(settings).push, scenes),
        )
        for _ in range(ROUNDS)
    ]
    ours_ms, theirs_ms, fit_ms = np.min(rounds, axis=0).tolist()
    return {
        "ours_ms": ours_ms,
        "reference_ms": theirs_ms,
        "speedup": theirs_ms / ours_ms,
        "fit_stage_ms": fit_ms,
    }


if __name__ == "__main__":
    figures = measure()
    print("silhouette stage                        {ours_ms:6.3f} ms".format(**figures))
    print("MOG2, opening and connected components  {reference_ms:6.3f} ms".format(**figures))
    print(
        "{speedup:.1f} times faster; the fit stage then takes {fit_stage_ms:.3f} ms a frame".format(**figures)
    )
    print(
        "vectorised:",
        ", ".join(f"{name} {'yes' if yes else 'NO'}" for name, yes in vectorised_kernels().items()),
    )
