"""What the coordinates of a pose tool's points are: a picture's, a room's, or a guess around the hips.

Points are (sightings, 27, 4), by X, Y, SCORE and Z.
"""

from typing import Literal

import numpy as np

from gaitwatch.gait.files.tables.anatomy import LEG_JOINTS
from gaitwatch.gait.files.tables.points import X, Y, Z
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, SHOULDERS

Space = Literal["picture", "around the hips", "room"]

_SAMPLED = 2000
_LEG_RANGE_M = (0.3, 1.3)
_CENTRED_LEGS = 0.05
"""How far from 0 the hips may be, and still be the origin."""
_LEAST_STRAIGHTNESS = 0.8
"""Hip to ankle, over thigh plus shank, for half of a walk."""
_THIGH_SHARE = (0.3, 0.7)


def sample_of(points: np.ndarray, axes: list[int]) -> np.ndarray:
    """Some sightings that have both legs."""
    legs = points[:, LEG_JOINTS][..., axes]
    whole = np.flatnonzero((np.isfinite(legs).all(axis=2) & legs.any(axis=2)).all(axis=1))
    return points[whole[:: len(whole) // _SAMPLED + 1]]


def space_of(points: np.ndarray) -> Space:
    """MediaPipe measures a picture's x and y down from a corner, but its z from between the hips.

    Its world landmarks are metres from between the hips, with y down. Their z is a guess from one picture,
    too poor for the skeleton model.
    """
    if not (np.abs(points[..., Z]) > 0).any():
        return "picture"
    whole = sample_of(points, [X, Y, Z])
    if not len(whole) or not stands(whole):
        return "room"
    pelvis = whole[:, HIPS].mean(axis=1)
    leg = np.median(whole[:, ANKLES, Y].mean(axis=1) - pelvis[:, Y])
    centred = np.quantile(np.abs(pelvis), 0.8, axis=0) < _CENTRED_LEGS * leg
    if centred[[X, Y, Z]].all() and _LEG_RANGE_M[0] < leg < _LEG_RANGE_M[1]:
        return "around the hips"
    cornered = np.median(pelvis[:, X]) > 0 and np.median(pelvis[:, Y]) > 0.3 * leg
    return "picture" if cornered and centred[Z] else "room"


def stands(points: np.ndarray) -> bool:
    """Whether each knee is mostly below its hip, and each ankle below its knee, with y downward."""
    drops = points[:, KNEES + ANKLES, 1] - points[:, HIPS + KNEES, 1]
    return bool(((drops > 0).sum(axis=0) > 0.7 * np.isfinite(drops).sum(axis=0)).all())


def has_legs(points: np.ndarray, axes: list[int]) -> bool:
    """Whether the points are in their right order, whichever way is up."""
    whole = sample_of(points, axes)[..., axes]
    if not len(whole):
        return False
    hips, knees, ankles = whole[:, HIPS], whole[:, KNEES], whole[:, ANKLES]
    thighs, shanks, legs = (
        np.linalg.norm(a - b, axis=2) for a, b in ((hips, knees), (knees, ankles), (hips, ankles))
    )
    straightness, share = np.median([legs, thighs] / (thighs + shanks + 1e-12), axis=1)
    up = (hips - ankles).mean(axis=1)
    alike = ((hips - ankles)[:, 0] * (hips - ankles)[:, 1]).sum(axis=1) > 0
    shoulders_above = ((whole[:, SHOULDERS] - hips).mean(axis=1) * up).sum(axis=1)
    return bool(
        (straightness > _LEAST_STRAIGHTNESS).all()
        and ((_THIGH_SHARE[0] < share) & (share < _THIGH_SHARE[1])).all()
        and alike.mean() > 0.5
        and np.mean(shoulders_above < 0) < 0.5
    )
