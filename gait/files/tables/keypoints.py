"""Reads a pose tool's table in any layout, and writes the project's own."""

from pathlib import Path

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.landmarks import constant, find_landmarks
from gaitwatch.gait.files.tables.picture import Sightings, flat_motion
from gaitwatch.gait.files.tables.points import Z, part_named
from gaitwatch.gait.files.tables.space import space_of
from gaitwatch.gait.files.tables.table import find_time
from gaitwatch.gait.files.tables.text import write_lines
from gaitwatch.gait.joints import KEYPOINTS
from gaitwatch.gait.motion import Motion2D

_PARTS = ("u", "v", "score")
_PICTURE = "(image|img|frame|video|picture)?"


def keypoints_in(file: File) -> Motion2D | None:
    """None if the table has no points in a picture."""
    try:
        found = find_landmarks(file)
    except InputError:  # the skeleton reader has more layouts to try, and the same advice
        return None
    if found is None:
        return None
    space = space_of(found.points)
    if space == "room" or (space == "around the hips" and file.in_space):
        return None
    if np.isnan(found.points[..., Z]).all() and any(
        part_named(c) == Z for _, c in found.table.column_headings()
    ):
        return None
    table, ids, points = found.table, found.ids(), found.points[..., :3]
    file.fps = file.fps or constant(table, "(video)?(fps|framerate)")
    time, unit = find_time(table, found.leading, found.rows)
    frames, stamps = _frames(time, ids, points)
    time_s = file.seconds(frames.max() + 1, stamps, unit)
    if file.is_cut:
        time_s[frames[-1]] = np.nan
        file.warn_cut(int(np.isfinite(time_s).sum()))
    if ids is None and len(time_s) == len(points):
        ids = [""] * len(points)
    elif ids is None:  # a row that is merely written twice is no second person
        repeated = np.flatnonzero((np.diff(frames) == 0) & _same_as_previous(points)) + 1
        points[repeated] = np.nan
    width, height = (constant(table, f"{_PICTURE}({name})") for name in ("width|w", "height|h"))
    size = (round(width), round(height)) if width and height and min(width, height) >= 16 else None
    return flat_motion(Sightings(time_s, frames, points, ids, size, found.by_order, space != "picture"), file)


def _same_as_previous(points: np.ndarray) -> np.ndarray:
    return (np.abs(np.diff(points, axis=0)) > 0).sum(axis=(1, 2)) == 0


def _frames(
    time: np.ndarray | None, ids: list[str] | None, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """The frame of each sighting, and the time column's value for each frame."""
    if ids is not None and len(set(ids)) > 1:
        if time is None:
            raise InputError("holds several bodies but no time; add a column of times or frame numbers")
        stamps, frames = np.unique(time, return_inverse=True)  # they may be listed one after another
        return frames, stamps
    if time is None:
        return np.arange(len(points)), None
    new = np.r_[True, np.diff(time) != 0]
    return np.cumsum(new) - 1, time[new]


def write_keypoints(path: str | Path, motion: Motion2D) -> None:
    """Writes each point that is ever present. Several people get a row each, with a `body` column."""
    present = np.flatnonzero(np.isfinite(motion.points[..., 0]).any(axis=(0, 1)))
    several = motion.points.shape[1] > 1
    headings = [f"{KEYPOINTS[point]}_{part}" for point in present for part in _PARTS]
    size = dict(zip(("picture_width", "picture_height"), map(str, motion.size or ()), strict=False))
    lines = [",".join(["time_s", *["body"] * several, *headings, *size])]
    for time_s, people in zip(motion.time_s, motion.points[:, :, present], strict=True):
        for person in np.flatnonzero(np.isfinite(people).any(axis=(1, 2))).tolist() or [0]:
            cells = (f"{value:.3f}" if np.isfinite(value) else "" for value in people[person].ravel())
            lines.append(",".join([f"{time_s:.6f}", *[str(person + 1)] * several, *cells, *size.values()]))
    write_lines(path, lines)
