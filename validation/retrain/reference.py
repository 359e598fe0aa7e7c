"""The guard's reference walks: every shipped simulated gait as a skeleton, as keypoints and as an outline.

They are stored as slices, so they are made again whenever the code or the network that makes slices changes.
"""

import gzip
import json
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Evidence, Features, Route
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render import film, random_take
from gaitwatch.gait.simulator import stored
from gaitwatch.gait.simulator.cycle import Cycle
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.learning.reference import ReferenceWalk
from gaitwatch.gait.walks.keypoints import KeypointTracks
from gaitwatch.judge.analysis import gather_evidence
from validation.motions import evidence_of
from validation.pose_errors import PoseErrors, seen_from

NORMAL_COPIES = 2
"""There are three times as many limps as normal gaits."""
DISTANCE_M = 4.0
SKELETON_NOISE_M = 0.01
VIEWS_DEG = (0, 45, 90, 180)
DIGITS = 3


def as_skeleton(motion: Motion, rng: np.random.Generator) -> list[Evidence]:
    return evidence_of(Motion(motion.time_s, rng.normal(motion.joints, SKELETON_NOISE_M)))


def as_keypoints(motion: Motion, rng: np.random.Generator) -> list[Evidence]:
    tracks, seen = KeypointTracks(), seen_from(motion, rng.choice(VIEWS_DEG), rng, PoseErrors())
    return [evidence for keypoints in seen.frames() for evidence in tracks.push(keypoints)] + tracks.flush()


def as_outline(motion: Motion, rng: np.random.Generator) -> list[Evidence]:
    take = random_take(motion, rng)
    with tempfile.TemporaryDirectory() as folder:
        film([take.motion], Path(folder, "walk.mp4"), take.camera, take.look)
        return gather_evidence(Path(folder, "walk.mp4"))


SEEN_AS = {"skeleton": as_skeleton, "keypoints": as_keypoints, "outline": as_outline}


def longest(news: Iterable[Evidence]) -> list[Features]:
    walks: dict[int, list[Features]] = defaultdict(list)
    for evidence in news:
        walks[evidence.walk] += evidence.slices
    return max(walks.values(), key=len, default=[])


def made(cycle: Cycle, seen_as: str, rng: np.random.Generator) -> ReferenceWalk:
    slices = longest(SEEN_AS[seen_as](walk(cycle, DISTANCE_M, phase=rng.random()).motion, rng))
    route: Route = "skeleton" if seen_as == "skeleton" else "camera"
    rounded = [{name: float(f"{value:.{DIGITS}g}") for name, value in each.items()} for each in slices]
    return ReferenceWalk(route, cycle.walker.limp.severity if cycle.walker.limp else 0.0, rounded)


def write(kinds: Iterable[str], _data: Path, out: Path, seed: int) -> None:
    cycles = [cycle for cycle in stored.cycles() for _ in range(1 if cycle.walker.limp else NORMAL_COPIES)]
    walks = [
        made(cycle, seen_as, np.random.default_rng([seed, number]))
        for seen_as in kinds
        for number, cycle in enumerate(cycles)
    ]
    text = json.dumps([asdict(each) for each in walks], allow_nan=False)
    out.write_bytes(gzip.compress(text.encode(), mtime=0))


write_joints, write_outlines = partial(write, ["skeleton", "keypoints"]), partial(write, ["outline"])
