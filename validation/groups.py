"""A random group of travellers in the corridor, and a camera that sees them."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from gaitwatch.gait.joints import HIPS
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.render.look import CarriedObject, Look
from gaitwatch.gait.render.staging import place

_LANE_M, _FILE_S = 0.75, (1.2, 2.2)
_CHILD_SIZE, _CHILD_SHARE, _CHILD_BESIDE_M = 0.62, 0.12, 0.42


@dataclass(frozen=True)
class Group:
    motions: list[Motion]
    """The walks that were given, in their order, and then any children."""
    looks: list[Look]
    camera: Camera


def random_group(walks: list[Motion], child: Motion, rng: np.random.Generator) -> Group:
    """Abreast and in file, some going the other way. Most carry something, and some lead a `child`."""
    heading_deg = rng.choice([0, 180]) + rng.choice([0, 30, 60, 90]) * rng.choice([-1, 1])
    along = np.array([-np.sin(np.radians(heading_deg)), 0, np.cos(np.radians(heading_deg))])
    across, middle = np.cross((0, 1, 0), along), np.array([0, 0, rng.uniform(6.0, 7.0)])
    motions, looks, children = [], [], []

    def staged(walk: Motion, lane_m: float, back: bool, start_s: float, size: float = 1.0) -> Motion:
        placed = place(walk, heading_deg=heading_deg + 180 * back, start_s=start_s)
        centre = placed.joints[:, HIPS].mean(axis=(0, 1)) * (1, 0, 1)
        return Motion(
            start_s + (placed.time_s - start_s) * size,
            (placed.joints - centre) * size + middle + lane_m * across,
        )

    starts_s, backs = rng.uniform(0.3, 1.5, 3), rng.random(3) < 0.25
    for walk, lane in zip(walks, np.resize(rng.permutation(3), len(walks)), strict=True):
        lane_m = (lane - 1) * _LANE_M + rng.normal(0, 0.06)
        motions.append(staged(walk, lane_m, backs[lane], starts_s[lane]))
        carried = [None, *get_args(CarriedObject)][rng.integers(1 + len(get_args(CarriedObject)))]
        looks.append(replace(Look.random(rng), lifelike=True, carried=carried))
        if lane != 1 and rng.random() < _CHILD_SHARE:
            children.append(
                staged(child, lane_m + (lane - 1) * _CHILD_BESIDE_M, backs[lane], starts_s[lane], _CHILD_SIZE)
            )
        starts_s[lane] += rng.uniform(*_FILE_S)
    looks += [replace(Look.random(rng), lifelike=True) for _ in children]
    height_m = rng.uniform(1.6, 3.0)
    tilt_deg = float(np.degrees(np.arctan2(height_m - 0.8, middle[2] - 1)))
    return Group(motions + children, looks, Camera(height_m, tilt_deg, 0.0, 42.0, 960, 540, fps=15))
