"""From the sightings in any pose tool's file to everyone's movement in square pixels."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.anatomy import LEG_JOINTS
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.people import identify
from gaitwatch.gait.files.tables.scores import rescale
from gaitwatch.gait.files.tables.space import has_legs, stands
from gaitwatch.gait.files.tables.upright import set_upright
from gaitwatch.gait.joints import ANKLES, FEET, HEELS, HIPS, KEYPOINTS, SHOULDERS
from gaitwatch.gait.motion import Motion2D

_LARGEST_FRACTION = 2.0
_FRACTIONS = (-0.25, 2.0)
"""A tool may place some of a body outside the picture, but not most of it."""
_TALLEST_M = 2.5
_PIXELS_A_METRE = 300.0
"""As in a good close view."""
_SAMPLED = 5000
_FARTHEST_PX = 1e6
_USUAL_SIZES = ((1920, 1080), (1440, 1080), (1080, 1440), (1080, 1920))
_SHOULDERS_PER_LEG, _FOOT_PER_LEG, _STEP_PER_LEG = 0.39, 0.27, 0.7
"""Rough adult proportions: enough to tell the usual shapes of picture apart."""


@dataclass(frozen=True)
class Sightings:
    time_s: np.ndarray
    """(frames,), NaN for a frame to leave out."""
    frames: np.ndarray
    """(sightings,): the frame of each."""
    points: np.ndarray
    """(sightings, 27, 3): x and y in pixels or fractions, and a score, which is NaN if none is given."""
    ids: list[str] | None = None
    size: tuple[int, int] | None = None
    by_order: bool = False
    """The points were known by their position in a list, and not by name."""
    metres: bool = False
    """The points are in a plane in metres, and in no picture."""


def flat_motion(found: Sightings, file: File) -> Motion2D:
    """The points of `found` are used up."""
    timed, points = np.isfinite(found.time_s), found.points
    limits.check(timed.sum(), limits.MOST_FRAMES, "frames")
    _clean(points)
    kept = timed[found.frames] & np.isfinite(points).any(axis=(1, 2))
    if file.layout.body is not None and found.ids is not None:
        if file.layout.body not in found.ids:
            raise InputError(f"holds the bodies {', '.join(sorted(set(found.ids))[:6])}; set body to one")
        kept &= np.array(found.ids) == file.layout.body
    rows = np.flatnonzero(kept)[np.argsort(found.frames[kept], kind="stable")]
    if not np.array_equal(rows, np.arange(len(points))):
        points = points[rows]
    frames, time_s = (np.cumsum(timed) - 1)[found.frames[rows]], found.time_s[timed]
    _check_legs(points, found.by_order)
    limits.check(np.bincount(frames).max(), limits.MOST_AT_ONCE, "people in one frame")
    size = _to_pixels(points, found, file)
    size = set_upright(points, size, file)
    ids = None if found.ids is None else [found.ids[row] for row in rows]
    people = np.zeros(len(rows), int) if ids and set(ids) == {""} else identify(time_s[frames], points, ids)
    limits.check(len(time_s) * (people.max() + 1), limits.MOST_POSES, "frames times people")
    if len(rows) == len(time_s) and not people.any():
        return Motion2D(time_s, points[:, None].astype(np.float32, copy=False), size)
    everyone = np.full((len(time_s), people.max() + 1, len(KEYPOINTS), 3), np.nan, np.float32)
    for point in range(len(KEYPOINTS)):
        everyone[frames[people >= 0], people[people >= 0], point] = points[people >= 0, point]
    return Motion2D(time_s, everyone, size)


def _clean(points: np.ndarray) -> None:
    """Tools write a missed point as zeros, as -1s or with a score of 0."""
    x, y, scores = points[..., 0], points[..., 1], points[..., 2]
    lost = ~((np.abs(x) < _FARTHEST_PX) & (np.abs(y) < _FARTHEST_PX)) | ((x == y) & ((x == 0) | (x == -1)))
    np.copyto(points, np.nan, where=lost[..., None])
    rescale(scores)
    np.copyto(points, np.nan, where=(scores <= 0)[..., None])
    np.fmin(scores, 1.0, out=scores, where=np.isfinite(x))


def _to_pixels(points: np.ndarray, found: Sightings, file: File) -> tuple[int, int] | None:
    """Gives the picture's size, if it has one."""
    size, sample = file.layout.picture_size or found.size, points[:: len(points) // _SAMPLED + 1]
    typical, (low, high) = np.nanmedian(np.abs(sample[..., :2])), np.nanquantile(sample[..., :2], (0.2, 0.8))
    tall = np.median(np.fmax.reduce(sample[..., 1], axis=1) - np.fmin.reduce(sample[..., 1], axis=1))
    if found.metres or (tall < _TALLEST_M and (low < _FRACTIONS[0] or high > _FRACTIONS[1])):
        points[..., :2] *= _PIXELS_A_METRE
        points[..., :2] += _PIXELS_A_METRE - np.nanmin(points[..., :2], axis=(0, 1))
        return None
    if typical < _LARGEST_FRACTION:
        size = size or _likely_size(sample, file)
        points[..., :2] *= size
    return size


def _check_legs(points: np.ndarray, by_order: bool) -> None:
    if not len(points):
        raise InputError("holds nobody; check that the pose tool found the walker")
    if missing := [joint.name for joint in LEG_JOINTS if np.isnan(points[:, joint]).all()]:
        key = "joint_order" if by_order else "rename"
        raise InputError(f"never shows {', '.join(missing)}; film the legs, or name its points with {key}")
    if by_order and not stands(points) and not has_legs(points, [0, 1]):
        raise InputError("its points make no upright person in the usual order; set joint_order")


def _likely_size(points: np.ndarray, file: File) -> tuple[int, int]:
    """The shoulders lie across the walker and the feet along: in any view, together they give x its scale."""

    def across(a: int, b: int) -> np.ndarray:
        return np.abs(points[:, a, 0] - points[:, b, 0]) / leg

    leg = np.fmax(*(points[:, ANKLES, 1] - points[:, HIPS, 1]).T)
    leg[~(leg > 0)] = np.nan
    along = np.abs((points[:, HEELS, 0] - points[:, FEET, 0]).mean(axis=1)) / leg / _FOOT_PER_LEG
    if np.isnan(along).all() and np.isfinite(steps := across(*ANKLES)).any():
        along = np.full(len(points), np.nanquantile(steps, 0.9) / _STEP_PER_LEG)
    spans = np.hypot(across(*SHOULDERS) / _SHOULDERS_PER_LEG, along)
    spans = spans[spans > 0]
    aspect = 1 / np.median(spans) if spans.size else 16 / 9
    width, height = min(_USUAL_SIZES, key=lambda size: abs(np.log(size[0] / size[1] / aspect)))
    file.warn(f"holds fractions of a picture of unknown shape; took {width}×{height}. Set picture_size")
    return width, height
