"""Reads and writes the keypoint table: `time_s`, then `<Joint>_u,<Joint>_v,<Joint>_score` in pixels."""

import re
from pathlib import Path

import numpy as np

from gait.errors import InputError
from gait.joints import KEYPOINTS
from gait.motion import FlatMotion
from gait.samples import DEFAULT_FPS
from gait.tables import clock
from gait.tables.anatomy import LEG_JOINTS
from gait.tables.layout import FOUND_FROM_CONTENT, SkeletonLayout
from gait.tables.names import keypoint_named, letters
from gait.tables.structure import find_time, split
from gait.tables.text import read_rows, write_lines

_PARTS = ("u", "v", "score")
_HEADING_ROWS = 30


def _columns(row: list[str]) -> dict[tuple[int, int], int]:
    columns: dict[tuple[int, int], int] = {}
    for column, cell in enumerate(row):
        named = re.fullmatch(r"(.+)(u|v|score)", letters(cell))
        if named and (point := keypoint_named(named[1])) is not None:
            columns.setdefault((point, _PARTS.index(named[2])), column)
    return columns


def holds_keypoints(rows: list[list[str]]) -> bool:
    return any(len(_columns(row)) >= len(LEG_JOINTS) for row in rows[:_HEADING_ROWS])


def read_keypoints(
    path: str | Path, layout: SkeletonLayout = FOUND_FROM_CONTENT, fps: float | None = None
) -> FlatMotion:
    """Everyone's keypoints, with time from 0. `fps` is for a table without a clock."""
    rows = read_rows(path)
    try:
        if not holds_keypoints(rows):
            raise InputError("has no columns such as KneeLeft_u and KneeLeft_v; add a header")
        start = max(range(len(rows[:_HEADING_ROWS])), key=lambda i: len(_columns(rows[i])))
        columns, table = _columns(rows[start]), split(rows, start + 1)
        if missing := [f"{j.name}_{_PARTS[a]}" for j in LEG_JOINTS for a in (0, 1) if (j, a) not in columns]:
            raise InputError(f"has no column for {', '.join(missing[:3])}; hips, knees and ankles are needed")
        points = np.full((len(table.numbers), len(KEYPOINTS), 3), (np.nan, np.nan, 1.0))
        for (point, part), column in columns.items():
            if column < table.numbers.shape[1]:
                points[:, point, part] = table.numbers[:, column]
        points[np.isnan(points).any(axis=2) | (points[..., :2] == 0).all(axis=2)] = np.nan
        time, unit = find_time(table, min(columns.values()), np.arange(len(points)))
        if time is None:
            time_s = np.arange(len(points)) / (fps or DEFAULT_FPS)
        else:
            time_s = clock.to_seconds(time, layout.time_unit or unit, fps)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    timed = np.isfinite(time_s)
    return FlatMotion(time_s[timed], points[timed, None])


def write_keypoints(path: str | Path, motion: FlatMotion) -> None:
    """Writes each point that is ever present. Several people get a row each, with a `body` column."""
    present = np.flatnonzero(np.isfinite(motion.points[..., 0]).any(axis=(0, 1)))
    several = motion.points.shape[1] > 1
    headings = [f"{KEYPOINTS[point]}_{part}" for point in present for part in _PARTS]
    lines = [",".join(["time_s", *["body"] * several, *headings])]
    for time_s, people in zip(motion.time_s, motion.points[:, :, present], strict=True):
        for person in np.flatnonzero(np.isfinite(people).any(axis=(1, 2))).tolist() or [0]:
            cells = (f"{value:.3f}" if np.isfinite(value) else "" for value in people[person].ravel())
            lines.append(",".join([f"{time_s:.6f}", *[str(person + 1)] * several, *cells]))
    write_lines(path, lines)
