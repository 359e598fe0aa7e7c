"""What `analyze` spends on a walker and on a crowd, against the bare network and against decoding."""

import time
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import psutil

import gaitwatch
from benchmarks import clips
from benchmarks.cameras import Rows
from gaitwatch.gait import render
from gaitwatch.gait.pose.estimator import load_estimator
from gaitwatch.gait.pose.runtime import Runtime
from gaitwatch.gait.pose.weights import LANDMARKS, find_weights
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk

CROWDS = (1, 2, 5, 10, 20)
CAMERA = render.Camera(3.5, 22.0, 0.0, 40.0, 1280, 720, fps=15)
ABREAST, APART_M = 10, (0.85, 3.0)


def walker(_folder: Path) -> Rows:
    if not (data := clips.real_data()):
        yield "A real walker and a real crowd", "needs GAITWATCH_DATA"
        return
    side, station = sorted(data.glob("video/side/*.mp4")), data / "video/crowds/station.mp4"
    _analyzed(side[1])  # to warm up
    spent_s, runs, _, bare_s = np.mean([(*_analyzed(clip), _bare_run_s()) for clip in side[::4]], axis=0)
    ratio = f"{spent_s / bare_s:.0f} bare runs of {1e3 * bare_s:.1f} ms"
    yield "A side walker", f"{spent_s:.2f} s, or {ratio}; the networks ran {runs:.0f} times"
    (spent_s, runs, judged), decoding_s = _analyzed(station), clips.decoding_s(station)
    ratio = f"{spent_s / decoding_s:.0f} times decoding"
    yield "The station", f"{spent_s:.1f} s, or {ratio}; {runs} runs, and {judged} verdicts"


def crowd(folder: Path) -> Rows:
    """Rendered people who walk 3 m together."""
    _analyzed(_rendered(1, folder / "crowd.mp4"))
    for people in CROWDS:
        spent_s, _, judged = _analyzed(_rendered(people, folder / "crowd.mp4"))
        memory_gb = psutil.Process().memory_info().rss / 1e9
        yield f"{people} people", f"{spent_s / people:.2f} s each, {judged} verdicts, {memory_gb:.2f} GB"


def _analyzed(clip: Path) -> tuple[float, int, int]:
    """CPU seconds, runs of the networks, and verdicts."""
    cv2.setNumThreads(1)
    estimator = load_estimator(find_weights())
    began_s, before = time.process_time(), estimator.runs
    judged = sum(not record["reason"] for record in gaitwatch.analyze(clip))
    return time.process_time() - began_s, estimator.runs - before, judged


def _bare_run_s(runs: int = 10) -> float:
    """Of the full landmark network as its makers ship it, with no layer cut off."""
    network, crop = (
        Runtime((find_weights() / LANDMARKS).read_bytes(), None),
        np.zeros((256, 256, 3), np.uint8),
    )
    network.run(crop, 1.0)
    began_s = time.process_time()
    for _ in range(runs):
        network.run(crop, 1.0)
    return (time.process_time() - began_s) / runs


def _rendered(people: int, clip: Path) -> Path:
    rng = np.random.default_rng(0)
    places = [divmod(person, ABREAST) for person in range(people)]
    motions = [
        render.place(walk(library.draw(rng), 3.0).motion, 7.0 + APART_M[1] * row, APART_M[0] * (column - 4.5))
        for row, column in places
    ]
    render.film(
        motions, clip, CAMERA, looks=[replace(render.Look.random(rng), lifelike=True) for _ in places]
    )
    return clip
