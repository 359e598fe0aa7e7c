"""From a pose tool's lists of points to a movement: their order, their third number, and their space."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import skeleton
from gaitwatch.gait.files.tables.anatomy import bone_unsteadiness, is_human
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.picture import Sightings, flat_motion
from gaitwatch.gait.files.tables.points import SCORE, X, Y, Z, orders_of
from gaitwatch.gait.files.tables.space import has_legs, sample_of, space_of
from gaitwatch.gait.files.tables.structure import Found
from gaitwatch.gait.joints import HIPS, KEYPOINTS, Joint
from gaitwatch.gait.motion import Motion, Motion2D

_SAMPLED = 500
_HIGHEST_SCORE = 255
_FARTHEST_M = 10.0
_FRACTIONS = (-0.25, 1.25)
"""Of a picture: a little of a body may be outside it."""
_PIXELS_A_DEPTH_UNIT = 20
"""Depth in metres beside pixels varies across a body by far less than its legs are long."""


def arranged(values: np.ndarray, names: Sequence[str], unsure: bool, file: File) -> np.ndarray:
    """From (sightings, the tool's points, 4) to ours. `unsure` says that the scores may be z."""
    orders = orders_of(values.shape[1], file.layout, [file.renamed(name) for name in names])
    present = np.flatnonzero((np.abs(values[..., X]) > 0).any(axis=1))
    sample = values[present[:: len(present) // _SAMPLED + 1]]
    tried = []
    for order in orders:
        points = _in_order(sample, order)
        if is_z := unsure and _third_is_z(points):
            points = points[..., [X, Y, Z, SCORE]]
        tried.append((not has_legs(points, [X, Y]) and not has_legs(points, [X, Y, Z]), order, is_z))
    _, order, is_z = min(tried, key=lambda each: each[0])
    points = _in_order(values, order)
    if is_z:
        points[..., Z], points[..., SCORE] = points[..., SCORE], np.nan
    return points


def _in_order(values: np.ndarray, order: list[int | None]) -> np.ndarray:
    points = np.full((len(values), len(KEYPOINTS), 4), np.nan)
    for source, point in reversed(list(enumerate(order))):
        if point is not None:
            points[:, point] = values[:, source]
    return points


def _third_is_z(points: np.ndarray) -> bool:
    """A score is never far below 0, and does nothing to keep the bones' lengths steady."""
    whole = sample_of(points, [X, Y, SCORE])[..., :3]
    known = whole[np.isfinite(whole).all(axis=2)]
    if not len(known):
        return False
    third = known[:, 2]
    if np.mean((third < 0) & (third != -1)) > 0.05 or np.median(third) > _HIGHEST_SCORE:
        return True
    low, high = np.quantile(known, (0.05, 0.95))
    if _FRACTIONS[0] < low and high < _FRACTIONS[1]:
        return False
    if not is_human(whole) or np.ptp(np.quantile(third, (0.05, 0.95))) == 0:
        return False
    in_no_picture = np.mean(known[:, :2] < 0) > 0.1 or np.median(np.abs(known[:, :2])) < _FARTHEST_M
    if in_no_picture and np.quantile(third, 0.9) > _FRACTIONS[1]:
        return True
    return bone_unsteadiness(whole) < 0.8 * bone_unsteadiness(whole * (1, 1, 0))


def motion_of(found: Sightings, file: File) -> Motion | Motion2D:
    """The points are (sightings, 27, 4)."""
    space = space_of(found.points)
    if space == "room" and _is_depth_beside_pixels(found.points):
        space = "picture"
    if space == "picture" or (space == "around the hips" and not file.in_space):
        return flat_motion(replace(found, points=found.points[..., :3], metres=space != "picture"), file)
    rows = _rows_of_one_body(found, file)
    joints = np.full((len(found.time_s), len(Joint), 3), np.nan)
    for axis, part in enumerate((X, Y, Z)):
        joints[found.frames[rows], :, axis] = found.points[rows, : len(Joint), part]
    joints[found.frames[rows]] += np.where(found.points[rows, : len(Joint), SCORE, None] == 0, np.nan, 0)
    return skeleton.motion_of(Found(joints, time_s=found.time_s), file)


def _is_depth_beside_pixels(points: np.ndarray) -> bool:
    whole = sample_of(points, [X, Y, Z])
    if not len(whole) or not has_legs(whole, [X, Y]):
        return False
    spans = np.median(np.nanmax(whole[..., [Y, Z]], axis=1) - np.nanmin(whole[..., [Y, Z]], axis=1), axis=0)
    return bool(spans[0] > _PIXELS_A_DEPTH_UNIT * spans[1]) or not is_human(whole[..., [X, Y, Z]])


def _rows_of_one_body(found: Sightings, file: File) -> np.ndarray:
    """The one that `body` names. Otherwise, of those in view together, the one who travels most."""
    frames, wanted = found.frames, file.layout.body
    order = np.argsort(frames, kind="stable")
    places = np.empty(len(frames), int)
    places[order] = np.arange(len(frames)) - np.searchsorted(frames[order], frames[order])
    ids = np.array(found.ids) if found.ids else (places + 1).astype(str)
    names = np.unique(ids).tolist()
    if wanted is not None and wanted not in names:
        raise InputError(f"holds the bodies {', '.join(names[:6])}; set body to one of them")
    if wanted is None and not places.any():
        return np.arange(len(frames))
    if wanted is None:
        pelvis = found.points[:, HIPS][..., [X, Y, Z]].mean(axis=1)
        travels = [
            np.fmax.reduce(pelvis[ids == name]) - np.fmin.reduce(pelvis[ids == name]) for name in names
        ]
        wanted = names[int(np.nan_to_num(travels).max(axis=1).argmax())]
        file.warn(f"holds the bodies {', '.join(names[:6])}; read only {wanted}. Set body for another")
    return np.flatnonzero(ids == wanted)
