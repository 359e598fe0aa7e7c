"""Chooses a plausible corridor camera for a walk, at random."""

from dataclasses import dataclass, replace

import numpy as np

from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.render.look import Look
from gaitwatch.gait.render.staging import place

CAMERA_HEIGHT_M = (1.1, 2.7)
NEAREST_M = (2.4, 4.0)
MOST_SIDE_M = 0.3
MOST_HEADING_DEG = 4.0
MOST_ROLL_DEG = 1.5
SPARE_VIEW = (1.12, 1.4)
"""The angle of view, over the angle that the walk needs."""
FRAME_RATES = (15, 25, 30)
WIDTH, HEIGHT = 240, 320
EMPTY_ROOM_S = 0.3
HEAD_RADIUS_M = 0.15
LONGEST_STEP_AHEAD_M = 0.5
DRIFT_PERIOD_S = (3.0, 7.0)
MOST_PACE_DRIFT = 0.2
MOST_STRAY_M = 0.12
MOST_NOD_M = 0.025
BAG_SHARE = 0.25
IN_VIEW_SHARE = 0.2


@dataclass(frozen=True)
class Take:
    motion: Motion
    camera: Camera
    look: Look


def random_take(
    motion: Motion, rng: np.random.Generator, away: bool = False, pace: float = 1.0, rough: bool = False
) -> Take:
    """The walk seen whole, by a camera of any height, distance and quality, in any clothes.

    A `rough` take adds what real walkers do and laboratory walkers do not: they speed up and slow down,
    stray from a straight line, carry bags, and are already in view when the camera starts.
    """
    placed = place(
        motion,
        nearest_m=rng.uniform(*NEAREST_M),
        side_m=rng.uniform(-MOST_SIDE_M, MOST_SIDE_M),
        heading_deg=180 * away + rng.uniform(-MOST_HEADING_DEG, MOST_HEADING_DEG),
        start_s=EMPTY_ROOM_S,
        pace=pace,
    )
    if rough:
        placed = _unsteady(placed, rng)
    height_m = rng.uniform(*CAMERA_HEIGHT_M)
    _, head_y, head_z = placed.joints[:, Joint.Head].T
    highest = np.degrees(np.arctan2(height_m - head_y - HEAD_RADIUS_M, head_z).min())
    lowest = np.degrees(np.arctan2(height_m, head_z.min() - LONGEST_STEP_AHEAD_M))
    camera = Camera(
        height_m=height_m,
        tilt_deg=float(highest + lowest) / 2,
        roll_deg=rng.uniform(-MOST_ROLL_DEG, MOST_ROLL_DEG),
        vertical_fov_deg=float(lowest - highest) * rng.uniform(*SPARE_VIEW),
        width=WIDTH,
        height=HEIGHT,
        fps=int(rng.choice(FRAME_RATES)),
    )
    look = Look.random(rng)
    if rough and rng.random() < BAG_SHARE:
        look = replace(look, bag_hand="Left" if rng.random() < 0.5 else "Right")
    return Take(placed, camera, look)


def _unsteady(motion: Motion, rng: np.random.Generator) -> Motion:
    def drift(most: float) -> np.ndarray:
        angle = 2 * np.pi * motion.time_s / rng.uniform(*DRIFT_PERIOD_S) + rng.uniform(0, 2 * np.pi)
        return rng.uniform(0, most) * np.sin(angle)

    intervals_s = np.diff(motion.time_s) * np.exp(drift(MOST_PACE_DRIFT)[1:])
    start_s = 0.0 if rng.random() < IN_VIEW_SHARE else motion.time_s[0]
    joints = motion.joints.copy()
    joints[..., 0] += drift(MOST_STRAY_M)[:, None]
    joints[:, Joint.Head, :2] += np.stack([drift(MOST_NOD_M), drift(MOST_NOD_M)], axis=1)
    return Motion(start_s + np.append(0, np.cumsum(intervals_s)), joints)
