"""Real pose output, and the same alterations applied to it.

Keypoints in a picture have no joint angles to alter. So a simulated walker keeps step with the real one, is
altered, and what that moves in the same view is added to the real points. They keep all their errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gaitwatch.gait.evidence import Evidence, Features
from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.joints import ANKLES, Joint
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk as simulated_walk
from gaitwatch.gait.walks.keypoints.cleaning import clean_keypoints
from gaitwatch.gait.walks.keypoints.strides import KeypointStrides
from gaitwatch.gait.walks.movement.window import HIP, JOINTS, OTHER_SIDE
from validation.cache import remembered
from validation.motions import read_keypoints
from validation.pose_cache import samples_of
from validation.retrain.movement import deviations, habits
from validation.retrain.movement.bodies import HEALTHY, PATIENT, Truth
from validation.retrain.movement.kinematics import Kinematics, kinematics_of
from validation.retrain.movement.rendered import FilmedTrack, tracks_in
from validation.retrain.movement.sensing import leg_px

SETS = ("pose/koa", "pose/brisk", "video/approach")
_MARGIN_S = 0.8
"""A walk is taken to begin and end this long before and after its heel strikes."""
_SIZES = (0.6, 1.35)
"""A little milder than made walks' deviations, since real tracks are where a mild limp can be learnt."""
_FEWEST_STRIKES = 4
_FLOOR_SLANT = 0.25
"""Head-on, a foot that moves nearer moves down the picture by about this much of the distance."""
_LEG_M = 0.85
_FOUND_HEIGHTS = 0.085
"""In a rendered frame, legs that pose puts this near the true ones count as seen."""
_STRAIGHT_DEG = 40.0
_LEGS, _SWAPPED_LEGS = [5, 6, 7, 8], [6, 5, 8, 7]
_READING_CODE = (
    "gait/files/**/*.py",
    "gait/walks/keypoints/*.py",
    "gait/walks/joints/*.py",
    "gait/pose/*.py",
    "validation/**/real.py",
)


@dataclass(frozen=True)
class Pass:
    """A straight part of a track, whose steps are known."""

    frames: np.ndarray
    left_cycle: np.ndarray
    swapped: np.ndarray
    """For each frame: 1 if the pose network has the legs the wrong way round, and 0.5 if it is unclear."""
    rightward: float
    toward: float
    """The sine and cosine of the heading."""


@dataclass(frozen=True)
class RealTrack:
    time_s: np.ndarray
    points: np.ndarray
    subject: str
    truth: Truth
    readable: np.ndarray
    """For each frame: whether they walk, with their legs in view."""
    passes: list[Pass]


@cache
def real_tracks(data: Path) -> dict[str, list[RealTrack]]:
    def read() -> dict[str, list[RealTrack]]:
        return {name: [_track(file) for file in read_labels(data / name / "labels.csv")] for name in SETS}

    return remembered("real_tracks", data, read, _READING_CODE)


def _track(file: LabelledFile) -> RealTrack:
    filmed = file.path.suffix == ".mp4"
    samples = samples_of(file.path) if filmed else list[Keypoints](read_keypoints(file.path).frames())
    time_s, points = max(tracks_in(samples), key=lambda track: len(track[0]))
    walking = np.full(len(time_s), not filmed)
    for way in ("toward", "away") if filmed else ():
        walking |= (time_s > float(file.columns[f"{way}_start_s"])) & (
            time_s < float(file.columns[f"{way}_end_s"])
        )
    passes = list(_passes(time_s, points))
    return RealTrack(
        time_s,
        points[:, JOINTS],
        file.subject,
        HEALTHY if file.label == "normal" else PATIENT,
        walking,
        passes,
    )


def _passes(time_s: np.ndarray, points: np.ndarray) -> Iterator[Pass]:
    strides = KeypointStrides(1, iter(range(len(time_s))))
    news = [each for frame in zip(time_s, points, strict=True) for each in strides.push(*frame, 0.0)]
    news += strides.flush()
    for last in (evidence for evidence in news if evidence.finished):
        slices = [features for each in news if each.walk == last.walk for features in each.slices]
        if found := _pass(time_s, points, last, slices):
            yield found


def _pass(time_s: np.ndarray, points: np.ndarray, last: Evidence, slices: list[Features]) -> Pass | None:
    strikes = sorted((at_s, side) for side, times_s in last.heel_strikes_s.items() for at_s in times_s)
    if len(strikes) < _FEWEST_STRIKES:
        return None
    at_s, right = np.array([at_s for at_s, _ in strikes]), np.array([side == "right" for _, side in strikes])
    steps_s = np.diff(at_s)
    if (right[1:] == right[:-1]).any() or steps_s.max() > 1.7 * steps_s.min():
        return None
    at_s = np.concatenate([at_s[:2] - 2 * steps_s.mean(), at_s, at_s[-2:] + 2 * steps_s.mean()])
    frames = np.flatnonzero((time_s > at_s[2] - _MARGIN_S) & (time_s < at_s[-3] + _MARGIN_S))
    cycle = np.interp(time_s[frames], at_s, (right[0] + np.arange(len(at_s))) / 2) % 1
    right_way = np.diff(clean_keypoints(time_s[frames], points[frames])[:, ANKLES], axis=1)
    agreement = (right_way * np.diff(points[frames][:, ANKLES, :2], axis=1)).sum(axis=(1, 2))
    heading = [
        np.mean([features[name] for features in slices]) for name in ("right_view_nearness", "view_toward")
    ]
    return Pass(frames, cycle, np.where(np.isnan(agreement), 0.5, agreement < 0), *map(float, heading))


@cache
def _model_walker() -> Kinematics:
    cycle = library.find(Walker(speed_mps=1.2))
    return kinematics_of(simulated_walk(cycle, distance_m=6.0).motion).frames(slice(20, -20))


def altered(track: RealTrack, part: Pass, kinds: list[str], rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """The times and points of a pass, with other habits and with these deviations."""
    time_s, points, model = track.time_s[part.frames], track.points[part.frames], _model_walker()
    walk = model.frames(np.abs((model.cycle[:, 0] - part.left_cycle[:, None] + 0.5) % 1 - 0.5).argmin(axis=1))
    walk.duration_s = np.diff(time_s, prepend=2 * time_s[0] - time_s[1])
    before = walk.joints_m()
    if rng.random() < 0.6:
        habits.vary_style(walk, rng)
    if rng.random() < 0.6:
        habits.vary_pace(walk, rng)
    if kinds:
        deviations.apply(walk, kinds, _SIZES, rng)
    elif rng.random() < 0.3:
        deviations.apply(walk, deviations.draw(rng), deviations.MILD, rng)
    left, up, ahead = np.moveaxis((walk.joints_m() - before)[:, JOINTS], 2, 0)
    low = np.array([0, 0, 0, 0, 0, 0.6, 0.6, 1, 1])
    across = left * part.toward + ahead * part.rightward * (abs(part.rightward) > 0.25)
    moves = np.stack([across, ahead * part.toward * _FLOOR_SLANT * low - up], axis=2)
    moves[:, _LEGS] += part.swapped[:, None, None] * (moves[:, _SWAPPED_LEGS] - moves[:, _LEGS])
    points[..., :2] += moves * leg_px(points) / _LEG_M
    return walk.time_s * np.exp(rng.normal(0, 0.08)), points


def in_a_mirror(track: RealTrack, part: Pass) -> tuple[RealTrack, Pass]:
    """So that nobody's own lopsidedness adds to every left limp."""
    points = track.points[:, OTHER_SIDE[:-1]] * (-1, 1, 1)
    return replace(track, points=points), replace(
        part, left_cycle=(part.left_cycle + 0.5) % 1, rightward=-part.rightward
    )


def of_filmed(filmed: FilmedTrack) -> RealTrack:
    """A rendered walker's steps and heading are known, so one who goes straight can be altered too."""
    found, true = (
        each[..., :2] - each[:, HIP, :2].mean(axis=1, keepdims=True)
        for each in (filmed.points, filmed.true_px)
    )
    straight, swapped = (
        np.linalg.norm(found[:, _LEGS] - true[:, order], axis=2).mean(axis=1)
        for order in (_LEGS, _SWAPPED_LEGS)
    )
    readable = np.minimum(straight, swapped) < _FOUND_HEIGHTS * np.ptp(true[..., 1], axis=1)
    walk, passes = kinematics_of(filmed.motion), []
    if (
        np.ptp(walk.turn_deg) < _STRAIGHT_DEG
        and walk.advance_m[:, 1].min() > 0.25 * walk.advance_m[:, 1].mean()
    ):
        cycle = np.unwrap(walk.cycle[:, 0], period=1)
        cycle = np.interp(filmed.time_s, filmed.motion.time_s[0] + walk.time_s, cycle) % 1
        x, _, z = np.diff(filmed.motion.joints[[0, -1], Joint.HipLeft], axis=0)[0]
        heading = -x / np.hypot(x, z), -z / np.hypot(x, z)
        passes.append(Pass(np.arange(len(cycle)), cycle, 1.0 * (swapped < straight), *heading))
    return RealTrack(filmed.time_s, filmed.points, filmed.subject, filmed.truth, readable, passes)
