"""What a pose network would make of a walk, without drawing it: projected joints, with its usual errors."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KEYPOINTS, KNEES, OPPOSITE, OPPOSITE_KEYPOINT, Joint
from gaitwatch.gait.motion import Motion, Motion2D
from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.render.staging import place
from gaitwatch.gait.walks.joints.resampling import interpolate

_LEGS = np.array([KNEES, ANKLES, FEET])
_LOOSE = np.ones(len(KEYPOINTS))
_LOOSE[_LEGS] = 1.6
_NEAREST_M, _SIDE_ON_M = (2.5, 5.0), (3.0, 7.0)
_CAMERA_HEIGHT_M, _CEILING_M, _CEILING_SHARE = (0.8, 1.8), (2.2, 3.6), 0.35
_STEEPEST_DEG = 37.0
_WIDTH, _HEIGHT, _FOV_DEG = 1920, 1080, 70.0


@dataclass(frozen=True)
class PoseErrors:
    """Lengths are standard deviations on a body of ordinary size."""

    jitter_m: float = 0.005
    wander_m: float = 0.01
    misplacement_m: float = 0.02
    """Each pose network has its own idea of where a joint is, the same on both sides."""
    swaps_per_s: float = 0.2
    dropped_share: float = 0.01

    @classmethod
    def random(cls, rng: np.random.Generator) -> "PoseErrors":
        size = rng.uniform(0.3, 1.6)
        return cls(size * cls.jitter_m, size * cls.wander_m, cls.misplacement_m, *rng.uniform(0, (0.4, 0.02)))


def seen_from(
    motion: Motion, heading_deg: float, rng: np.random.Generator, errors: PoseErrors, fps: float = 15.0
) -> Motion2D:
    """By a camera at a random height and distance. A heading of 0 is toward it, and 90 across its view."""
    side_on = abs(np.sin(np.radians(heading_deg)))
    near_m = (1 - side_on) * rng.uniform(*_NEAREST_M) + side_on * rng.uniform(*_SIDE_ON_M)
    placed = place(motion, near_m, heading_deg=heading_deg, start_s=0)
    joints = _misplaced(placed.joints, errors.misplacement_m, rng)
    joints[..., 0] -= np.nanmean(joints[:, HIPS, 0]) + rng.normal(0, 0.3)
    height_m = rng.uniform(*_CEILING_M if rng.random() < _CEILING_SHARE else _CAMERA_HEIGHT_M)
    tilt_deg = np.degrees(np.arctan2(height_m - 0.9, np.nanmean(joints[:, HIPS, 2])))
    camera = Camera(height_m, min(tilt_deg, _STEEPEST_DEG), rng.normal(0, 1.5), _FOV_DEG, _WIDTH, _HEIGHT)
    places, px_per_m = camera.project(joints)
    points = np.full((len(places), len(KEYPOINTS), 3), np.nan)
    points[:, : len(Joint), :2], points[:, : len(Joint), 2] = places, 0.9 + 0 * px_per_m
    flat = Motion2D(placed.time_s, points[:, None])
    return with_errors(at_times(flat, np.arange(0, placed.time_s[-1], 1 / fps)), errors, rng)


def at_times(motion: Motion2D, time_s: np.ndarray) -> Motion2D:
    return Motion2D(time_s, interpolate(motion.time_s, motion.points, time_s), motion.size)


def with_errors(motion: Motion2D, errors: PoseErrors, rng: np.random.Generator) -> Motion2D:
    """For one person. Legs are swapped only when seen from the side."""
    time_s, points = motion.time_s, motion.points[:, 0].copy()
    sizes = np.linalg.norm(points[:, HIPS, :2] - points[:, ANKLES, :2], axis=2).max(axis=1)
    known = np.isfinite(sizes)
    if not known.any():
        return motion
    px_per_m = np.interp(time_s, time_s[known], sizes[known])[:, None, None] / 0.85
    blur = np.exp(-0.5 * ((time_s[:, None] - time_s) / rng.uniform(0.06, 0.3)) ** 2)
    white, slow = rng.normal(size=(2, *points.shape[:2], 2))
    wander = np.tensordot(blur / np.linalg.norm(blur, axis=1)[:, None], slow, 1)
    offset = 0.5 * errors.wander_m * rng.normal(size=(len(KEYPOINTS), 2))
    side_on = np.nanstd(np.diff(points[:, ANKLES, 0], axis=1) / px_per_m[:, 0]) > 0.15
    white *= 1 + side_on * rng.exponential(0.6, (len(time_s), 1, 1))
    strays = _LOOSE[:, None] * (errors.jitter_m * white + errors.wander_m * wander)
    points[..., :2] += px_per_m * (strays + offset)
    for start_s in rng.uniform(0, time_s[-1], rng.poisson(side_on * errors.swaps_per_s * time_s[-1])):
        frames = np.flatnonzero((time_s >= start_s) & (time_s < start_s + rng.exponential(0.25)))[:, None]
        points[frames, _LEGS.ravel()] = points[frames, np.take(OPPOSITE_KEYPOINT, _LEGS.ravel())]
    points[rng.random(points.shape[:2]) < errors.dropped_share] = np.nan
    return Motion2D(time_s, points[:, None], motion.size)


def _misplaced(joints: np.ndarray, error_m: float, rng: np.random.Generator) -> np.ndarray:
    left = np.nanmean(joints[:, Joint.HipLeft] - joints[:, Joint.HipRight], axis=0) * (1, 0, 1)
    left /= np.linalg.norm(left)
    offsets = rng.normal(0, error_m, (len(Joint), 3))
    offsets = (offsets + offsets[OPPOSITE] * (-1, 1, 1)) / np.sqrt(2)
    return joints + offsets @ np.array([left, (0, 1, 0), np.cross(left, (0, 1, 0))])
