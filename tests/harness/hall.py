"""Keypoint recordings of simulated people who pass one after another, and a table that notes them."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.contract.recording import SampleWriter
from tests.harness.keypoints import seen

BEGAN_S = datetime(2026, 3, 9, 10, 0, tzinfo=UTC).timestamp()
EVERY_S, FPS = 15, 15
SIDES = {"normal": None, "left_limp": "left", "right_limp": "right"}
_NOBODY = Keypoints(0.0, [], np.empty((0, 27, 3), np.float32), (1920, 1080))


@cache
def _walk(gait, heading_deg):
    return list(seen(SIDES[gait], heading_deg, fps=FPS).frames())


def passing(gaits, heading_deg=90, every_s=EVERY_S):
    """One sets off every `every_s` seconds. None leaves a turn empty."""
    for turn, gait in enumerate(gaits):
        frames = _walk(gait, heading_deg) if gait else []
        for number in range(every_s * FPS):
            frame = replace(frames[number], tracks=[turn + 1]) if number < len(frames) else _NOBODY
            yield replace(frame, time_s=turn * every_s + number / FPS)


def record(path, source, samples, began_s=BEGAN_S, rate=1.0):
    """`rate` is the site's seconds for each of the camera's."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with SampleWriter(path, {source: CameraSettings()}) as writer:
        for sample in samples:
            writer.write(source, str(began_s), began_s + rate * sample.time_s, sample)
    return path


def noted(lane, gaits, began_s=BEGAN_S, every_s=EVERY_S):
    """Rows of time, lane and gait, each two seconds into its turn."""
    times = (datetime.fromtimestamp(began_s + turn * every_s + 2, UTC) for turn in range(len(gaits)))
    return [f"{time.isoformat()},{lane},{gait}" for time, gait in zip(times, gaits, strict=True) if gait]


def write_table(path, rows, header="time,lane,gait"):
    path.write_text("\n".join([header, *rows]) + "\n")
    return path
