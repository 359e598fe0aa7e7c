"""The walks that the shipped model's witness for joints learns from.

Real walks in space are seen through random cameras, with a pose network's errors. The patients' keypoints
are seen again at other frame rates and with more noise, as their controls are, so that neither tells them
apart. Every set has its own skeleton, so each also gives limps: its normal walks, altered.
Normal walks come slow and short as well, and with arms that carry something.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.evidence import Features, Gait
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.joints import ANKLES, HIPS, Joint
from gaitwatch.gait.motion import FlatMotion, Motion
from gaitwatch.gait.render import place
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.methods import LabelledWalk
from gaitwatch.gait.walks.keypoints import KeypointTracks
from gaitwatch.gait.walks.keypoints.cleaning import mended, pointing
from validation.cache import remembered
from validation.motions import read_keypoints, read_skeleton
from validation.pose_errors import PoseErrors, at_times, seen_from, with_errors
from validation.retrain.alterations import TEMPO, bent, drifting, hurried, laden, limping, wandering

TAKES = {"skeleton/gist": 2, "skeleton/cmu": 30, "pose/mea": 6, "pose/koa": 4}
SIMULATED_PEOPLE, LEAST_SEVERITY = 150, 0.6
LAMED_SHARE = {"skeleton/gist": 0.2, "skeleton/cmu": 0.4, "pose/mea": 0.4, "pose/koa": 0.25}
SHORT_SHARE, REACH = 0.35, (0.65, 1.0)
LADEN_SHARE, WANDERING_SHARE = 0.2, 0.5
USUAL_STOOP_DEG, STOOP_DEG, STOOPED_SHARE = (-4.0, 10.0), (28.0, 50.0), 0.05
LONGEST_S, MOST_SLICES = 6.0, 6
FRAME_RATES = (12.5, 15.0, 15.0, 25.0)


@dataclass(frozen=True)
class Example:
    motion: Motion | FlatMotion
    label: Gait
    subject: str
    lamed: bool = False
    stooped: bool = False


def examples(data: Path, rng: np.random.Generator) -> Iterator[Example]:
    for name, takes in TAKES.items():
        for file in read_labels(data / name / "labels.csv"):
            if file.label:
                motion = (read_keypoints if name == "pose/koa" else read_skeleton)(file.path)
                for _ in range(takes * (2 if name == "pose/koa" and file.label == "normal" else 1)):
                    lamed = file.label == "normal" and rng.random() < LAMED_SHARE[name]
                    yield Example(motion, "left_limp" if lamed else file.label, file.subject, lamed)
                if (
                    file.label == "normal"
                    and isinstance(motion, Motion)
                    and rng.random() < takes * STOOPED_SHARE
                ):
                    yield Example(motion, "other_abnormal", file.subject, stooped=True)
    for person in range(SIMULATED_PEOPLE):
        for side in (None, "left"):
            cycle = library.draw(rng, side, LEAST_SEVERITY)
            motion = walk(cycle, distance_m=4.0, phase=rng.random()).motion
            yield Example(motion, cycle.walker.label, f"simulated{person}")


def in_view(example: Example, rng: np.random.Generator) -> FlatMotion:
    fps, errors, motion = float(rng.choice(FRAME_RATES)), PoseErrors.random(rng), example.motion
    healthy = example.label == "normal" or example.lamed
    reach = rng.uniform(*REACH) if healthy and rng.random() < SHORT_SHARE else 1.0
    if isinstance(motion, Motion):
        motion = place(motion, start_s=0)
        time_s, joints = motion.time_s, motion.joints * (1, 1, reach)
        if example.lamed:
            time_s, joints = limping(time_s, joints, rng)
        joints = bent(joints, rng.uniform(*STOOP_DEG if example.stooped else USUAL_STOOP_DEG))
        joints = laden(joints) if rng.random() < LADEN_SHARE else joints
        joints = wandering(time_s, joints, rng) if rng.random() < WANDERING_SHARE else joints
        slant_deg = rng.choice(
            [rng.normal(0, 6), rng.uniform(-90, 90), rng.normal(90, 8)], p=[0.45, 0.4, 0.15]
        )
        slant_deg = rng.uniform(35, 145) if example.stooped else slant_deg  # it cannot be seen head-on
        motion = Motion(drifting(time_s, rng)[: 30 * int(LONGEST_S)], joints[: 30 * int(LONGEST_S)])
        return seen_from(motion, slant_deg + 180 * (rng.random() < 0.4), rng, errors, fps)
    start_s = rng.uniform(0, max(motion.time_s[-1] - 2 * LONGEST_S, 0))
    part = (motion.time_s >= start_s) & (motion.time_s < start_s + 2 * LONGEST_S)
    time_s, points = motion.time_s[part] - start_s, motion.points[part, 0].copy()
    points[..., :2] = mended(time_s, points) * ((1 + reach) / 2, 1)
    if example.lamed:
        ahead = np.sign(np.nanmean(pointing(points)))
        time_s = hurried(time_s, ahead * np.diff(points[:, ANKLES, 0], axis=1)[:, 0], rng)
    points = laden(points) if rng.random() < LADEN_SHARE / 2 else points
    points[..., 2] = np.where(np.isfinite(points[..., 0]), 0.9, np.nan)
    points[:, Joint.SpineBase] = points[:, HIPS].mean(axis=1)
    flat = FlatMotion(drifting(time_s, rng) * np.sqrt(np.mean(TEMPO)) ** (not healthy), points[:, None])
    gentle = PoseErrors(errors.jitter_m / 2, errors.wander_m / 2, 0, errors.swaps_per_s, 0)
    return with_errors(at_times(flat, np.arange(0, flat.time_s[-1], 1 / fps)), gentle, rng)


def slices_of(motion: FlatMotion, most: int | None = None) -> list[Features]:
    walks, slices = KeypointTracks(), []
    for keypoints in motion.frames():
        slices += [features for evidence in walks.push(keypoints) for features in evidence.slices]
        if most and len(slices) >= most:
            return slices
    return slices + [features for evidence in walks.flush() for features in evidence.slices]


def measure(example: Example, seed: int) -> LabelledWalk:
    motion = in_view(example, np.random.default_rng(seed))
    return LabelledWalk(slices_of(motion, MOST_SLICES), example.label, example.subject)


def labelled_walks(data: Path, seed: int = 0) -> list[LabelledWalk]:
    """Each has a seed of its own, so it does not matter which process measures it."""
    made = enumerate(examples(data, np.random.default_rng(seed)))
    jobs = (delayed(measure)(example, 100_000 * seed + n) for n, example in made)
    return remembered(f"joints_walks_{seed}", data, lambda: Parallel(-1)(jobs))
