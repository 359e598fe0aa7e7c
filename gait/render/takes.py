"""Chooses a plausible corridor camera for a walk, at random."""

from dataclasses import dataclass

import numpy as np

from gait.joints import Joint
from gait.motion import Motion
from gait.render.camera import Camera
from gait.render.look import Look
from gait.render.staging import place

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


@dataclass(frozen=True)
class Take:
    motion: Motion
    camera: Camera
    look: Look


def random_take(motion: Motion, rng: np.random.Generator, away: bool = False, pace: float = 1.0) -> Take:
    """The walk seen whole, by a camera of any height, distance and quality, in any clothes."""
    placed = place(
        motion,
        nearest_m=rng.uniform(*NEAREST_M),
        side_m=rng.uniform(-MOST_SIDE_M, MOST_SIDE_M),
        heading_deg=180 * away + rng.uniform(-MOST_HEADING_DEG, MOST_HEADING_DEG),
        start_s=EMPTY_ROOM_S,
        pace=pace,
    )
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
    return Take(placed, camera, Look.random(rng))
