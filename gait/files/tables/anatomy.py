"""What a body's own shape says about a table: its unit, its axes, and whether the columns make a person."""

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables.layout import SkeletonLayout
from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, Joint

METRES_PER = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254}
_LEG_RANGE_M = (0.42, 1.25)
_SHORTEST_LEG_M = 0.35
"""A small child's, which is believed where the unit is known."""
_THIGH_SHARE = (0.3, 0.7)
LEG_JOINTS = HIPS + KNEES + ANKLES
_ANOTHER_BODY_M = 0.5
_INTERLEAVED_SHARE = 0.25
_MOST_BODIES = 20
_SAMPLED_FRAMES = 10_000
_CLEARLY_MIRRORED = 0.2
"""The share of frames with knees and toes to the front, below which the axes are left-handed."""

_BONES_PER_LEG = (
    (Joint.HipLeft, Joint.KneeLeft, 0.35, 0.65),
    (Joint.HipRight, Joint.KneeRight, 0.35, 0.65),
    (Joint.KneeLeft, Joint.AnkleLeft, 0.35, 0.65),
    (Joint.KneeRight, Joint.AnkleRight, 0.35, 0.65),
    (Joint.AnkleLeft, Joint.FootLeft, 0.03, 0.33),
    (Joint.AnkleRight, Joint.FootRight, 0.03, 0.33),
    (Joint.HipLeft, Joint.HipRight, 0.06, 0.5),
    (Joint.HipLeft, Joint.SpineBase, 0.03, 0.35),
    (Joint.HipRight, Joint.SpineBase, 0.03, 0.35),
    (Joint.SpineBase, Joint.Head, 0.55, 1.4),
    (Joint.ShoulderLeft, Joint.ShoulderRight, 0.18, 0.7),
    (Joint.ShoulderLeft, Joint.ElbowLeft, 0.18, 0.55),
    (Joint.ShoulderRight, Joint.ElbowRight, 0.18, 0.55),
    (Joint.SpineShoulder, Joint.Head, 0.08, 0.5),
)


def _distance(joints: np.ndarray, a: Joint | list[Joint], b: Joint | list[Joint]) -> float:
    lengths = np.linalg.norm(joints[:, a] - joints[:, b], axis=-1)
    lengths = lengths[lengths > 0]
    return float(np.median(lengths)) if lengths.size else np.nan


def _leg_length(joints: np.ndarray) -> float:
    return _distance(joints, HIPS, KNEES) + _distance(joints, KNEES, ANKLES)


def is_human(joints: np.ndarray) -> bool:
    """Whether the bones that are present have a person's proportions, in any unit."""
    leg = _leg_length(joints)
    shares = [(_distance(joints, a, b) / leg, low, high) for a, b, low, high in _BONES_PER_LEG]
    return leg > 0 and not any(share < low or share > high for share, low, high in shares)


def bone_unsteadiness(joints: np.ndarray) -> float:
    """How much the legs' bones change length between frames: little, if the columns are really joints."""
    lengths = np.linalg.norm(joints[:, HIPS + KNEES] - joints[:, KNEES + ANKLES], axis=-1)
    lengths = lengths[(lengths > 0).all(axis=1)]
    return float(np.median(np.abs(lengths / np.median(lengths, axis=0) - 1))) if len(lengths) else np.inf


def standardise(joints: np.ndarray, layout: SkeletonLayout) -> np.ndarray:
    """The joints in metres, y up and right-handed. They are changed in place."""
    rows = np.flatnonzero(np.isfinite(joints)[:, LEG_JOINTS].all(axis=(1, 2)))
    whole = joints[rows[:: len(rows) // _SAMPLED_FRAMES + 1]]
    if not len(whole):
        raise InputError("no row has both hips, knees and ankles; gait cannot be measured without them")
    thigh_share = _distance(whole, HIPS, KNEES) / (_leg_length(whole) or np.nan)
    if not _THIGH_SHARE[0] < thigh_share < _THIGH_SHARE[1]:
        raise InputError("the hips, knees and ankles make no legs; check that the header matches the columns")
    rotation = _upright(whole, layout.up_axis)
    left_handed = layout.handedness == "left" if layout.handedness else is_mirrored(whole)
    if left_handed:
        rotation[0] *= -1
    scale = _metres_per_unit(whole, layout.length_unit)
    for first in range(0, len(joints), _SAMPLED_FRAMES):
        part = joints[first : first + _SAMPLED_FRAMES]
        part[:] = part @ rotation.T * scale
    return joints


def _metres_per_unit(joints: np.ndarray, unit: str | None) -> float:
    leg = _leg_length(joints)
    for candidate in [unit] if unit else ["m", "cm", "mm", "dm"]:
        if (_SHORTEST_LEG_M if unit else _LEG_RANGE_M[0]) <= leg * METRES_PER[candidate] <= _LEG_RANGE_M[1]:
            return METRES_PER[candidate]
    units = unit or "metres, centimetres or millimetres"
    raise InputError(f"the legs are {leg:.3g} long, which is no person's in {units}; set length_unit")


def _upright(joints: np.ndarray, up_axis: str | None) -> np.ndarray:
    if up_axis:
        axis, sign = "xyz".index(up_axis[-1]), -1.0 if up_axis[0] == "-" else 1.0
    else:
        legs = np.median((joints[:, HIPS] - joints[:, ANKLES]).mean(axis=1), axis=0)
        axis = int(np.argmax(np.abs(legs)))
        sign = float(np.sign(legs[axis]))
    up = sign * np.eye(3)[axis]
    if axis == 2:
        return np.array([(1.0, 0.0, 0.0), up, np.cross((1.0, 0.0, 0.0), up)])
    return np.array([np.cross(up, (0.0, 0.0, 1.0)), up, (0.0, 0.0, 1.0)])


def is_mirrored(joints: np.ndarray) -> bool:
    """Knees and toes point to the front, and in right-handed axes the front is up × right."""
    hips, knees, ankles = joints[:, HIPS], joints[:, KNEES], joints[:, ANKLES]
    front = np.cross((hips - ankles).mean(axis=1), hips[:, 1] - hips[:, 0])
    pointing = (knees - (hips + ankles) / 2 + np.nan_to_num(joints[:, FEET] - ankles)).sum(axis=1)
    return bool(np.mean((front * pointing).sum(axis=1) >= 0) < _CLEARLY_MIRRORED)


def rows_of_the_walker(joints: np.ndarray) -> np.ndarray:
    """Some recorders write a row for each body in view, with no id. Keeps the one that travels most."""
    pelvis = joints[:, HIPS].mean(axis=1)
    jumps = np.linalg.norm(np.diff(pelvis, axis=0), axis=1) > _ANOTHER_BODY_M
    if jumps.sum() <= _INTERLEAVED_SHARE * len(jumps):
        return np.arange(len(joints))
    bodies: list[list[int]] = []
    for row in np.flatnonzero(np.isfinite(pelvis).all(axis=1)).tolist():
        distances = [np.linalg.norm(pelvis[row] - pelvis[body[-1]]) for body in bodies]
        if min(distances, default=np.inf) < _ANOTHER_BODY_M:
            bodies[np.argmin(distances)].append(row)
        elif len(bodies) < _MOST_BODIES:
            bodies.append([row])
    return np.array(max(bodies, key=lambda body: np.ptp(pelvis[body], axis=0).max()))
