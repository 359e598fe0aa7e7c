"""Made walks, filmed alone and in crowds and passed through the real pose stage, whose errors they keep."""

import tempfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.random import Generator

from gaitwatch.gait import render
from gaitwatch.gait.joints import HIPS
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.render.look import CarriedObject, Look
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.walks.joints.resampling import interpolate
from gaitwatch.gait.walks.movement.window import JOINTS
from validation.groups import Group, random_group
from validation.pose_cache import Samples, cached, samples_in
from validation.retrain.movement import deviations
from validation.retrain.movement.bodies import Truth, healthy_body, made_walk
from validation.subjects import fold

_ABNORMAL_SHARE = 0.3
_SHORTEST_S, _LONGEST_S = 3.0, 5.5
_SAME_PERSON_HEIGHTS = 0.15
"""The mean distance between found and true joints, within which a track is on that person."""


@dataclass(frozen=True)
class FilmedTrack:
    time_s: np.ndarray
    points: np.ndarray
    """(frames, `JOINTS`, 3), as pose found them."""
    true_px: np.ndarray
    motion: Motion
    truth: Truth
    subject: str


def _walkers(data: Path, rng: Generator, count: int) -> list[tuple[Motion, Truth, str]]:
    """All of one fold, so that leaving it out leaves out the whole scene."""
    found: list[tuple[Motion, Truth, str]] = []
    while len(found) < count:
        body = healthy_body(data, rng)
        kinds = deviations.draw(rng) if rng.random() < _ABNORMAL_SHARE else []
        walk, truth = made_walk(body, kinds, rng, most_frames=170)
        walk = walk.frames(walk.time_s < _LONGEST_S)
        if walk.time_s[-1] > _SHORTEST_S and (not found or fold(body.subject) == fold(found[0][2])):
            found.append((walk.motion(), truth, body.subject))
    return found


def _alone(motion: Motion, rng: Generator) -> Group:
    """From any side and height, and from 45 to 250 pixels tall."""
    heading_deg = rng.choice([rng.normal(0, 8), rng.uniform(-90, 90), rng.normal(90, 8)], p=[0.25, 0.35, 0.4])
    placed = render.place(motion, heading_deg=heading_deg + 180 * rng.integers(2), start_s=0.2)
    distance_m, height_m = rng.uniform(5.5, 9), rng.choice([rng.uniform(0.9, 1.8), rng.uniform(2, 4.5)])
    joints = placed.joints - placed.joints[:, HIPS].mean(axis=(0, 1)) * (1, 0, 1) + (0, 0, distance_m)
    rows = int(rng.choice([144, 180, 216, 288, 432]))
    tilt_deg = float(np.degrees(np.arctan2(height_m - 0.85, distance_m - 0.5)))
    camera = Camera(height_m, tilt_deg, 0.0, 215 / distance_m, rows * 16 // 9, rows, fps=15)
    carried = rng.choice(get_args(CarriedObject)) if rng.random() < 0.35 else None
    look = replace(Look.random(rng), lifelike=True, carried=carried)
    return Group([Motion(placed.time_s, joints)], [look], camera)


def filmed_tracks(data: Path, number: int, crowd: bool) -> list[FilmedTrack]:
    rng = np.random.default_rng([crowd, number])
    walkers = _walkers(data, rng, rng.integers(3, 6) if crowd else 1)
    motions = [motion for motion, _, _ in walkers]
    scene = random_group(motions, motions[0], rng) if crowd else _alone(motions[0], rng)

    def film() -> Samples:
        with tempfile.TemporaryDirectory() as folder:
            render.film(
                scene.motions,
                clip := Path(folder) / "scene.mp4",
                scene.camera,
                scene.looks[0],
                number,
                scene.looks,
            )
            return [sample for sample in samples_in(clip) if isinstance(sample, Keypoints)]

    places = np.concatenate([np.nan_to_num(motion.joints[::10]) for motion in scene.motions])
    content = np.rint(100 * places).astype(np.int32).tobytes() + repr((scene.camera, scene.looks)).encode()
    samples = cached(f"made_{number:04}_{zlib.crc32(content):08x}", film)
    return list(_matched(samples, scene, walkers))


def tracks_in(samples: Samples) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The times and all the keypoints of each track."""
    rows = defaultdict(list)
    for sample in samples:
        if isinstance(sample, Keypoints):
            for track, points in zip(sample.tracks, sample.points, strict=True):
                rows[track].append((sample.time_s, points))
    for found in rows.values():
        yield np.array([time_s for time_s, _ in found]), np.array([points for _, points in found], float)


def _matched(
    samples: Samples, scene: Group, walkers: list[tuple[Motion, Truth, str]]
) -> Iterator[FilmedTrack]:
    for time_s, points in tracks_in(samples):
        points = points[:, JOINTS]
        for motion, (_, truth, subject) in zip(scene.motions, walkers, strict=False):  # children come last
            true_px = scene.camera.project(interpolate(motion.time_s, motion.joints[:, JOINTS], time_s))[0]
            apart = np.linalg.norm(points[..., :2] - true_px, axis=2).mean(axis=1)
            if (apart < _SAME_PERSON_HEIGHTS * np.ptp(true_px[..., 1], axis=1)).mean() > 0.7:
                yield FilmedTrack(time_s, points, true_px, motion, truth, subject)
                break
