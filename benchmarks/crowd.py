"""The CPU that pose and fit take as a crowd grows: python -m benchmarks.crowd. Needs the pose weights."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

import gaitwatch
from gaitwatch.gait import render
from gaitwatch.gait.pose.weights import MISSING, find_weights
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk

CROWDS = (1, 1, 2, 5, 10, 20)
"""The first warms up."""
CAMERA = render.Camera(3.5, 22.0, 0.0, 40.0, 1280, 720, fps=15)
ABREAST, APART_M = 10, (0.85, 3.0)


def cpu_s(people: int, clip: Path) -> tuple[float, int]:
    rng = np.random.default_rng(0)
    places = [divmod(person, ABREAST) for person in range(people)]
    motions = [
        render.place(walk(library.draw(rng), 3.0).motion, 7.0 + APART_M[1] * row, APART_M[0] * (column - 4.5))
        for row, column in places
    ]
    looks = [replace(render.Look.random(rng), lifelike=True) for _ in places]
    render.film(motions, clip, CAMERA, looks=looks)
    began_s, records = time.process_time(), gaitwatch.analyze(clip)
    return time.process_time() - began_s, len({record["track"] for record in records})


if __name__ == "__main__":
    if not find_weights():
        raise SystemExit(MISSING)
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as folder:
        for count, (spent_s, tracks) in [(n, cpu_s(n, Path(folder) / "crowd.mp4")) for n in CROWDS][1:]:
            print(f"{count} people: {spent_s:.1f} s, {spent_s / count:.2f} s each, {tracks} with a record")
