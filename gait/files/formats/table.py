"""Any other table in 3D: a skeleton, markers from Motive, Qualisys or a script, or numbered points."""

import re
from itertools import pairwise

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.markers import Markers, landmark_of, motion_of
from gaitwatch.gait.files.tables import skeleton
from gaitwatch.gait.files.tables.file import HEADING_ROWS, File
from gaitwatch.gait.files.tables.landmarks import find_landmarks
from gaitwatch.gait.files.tables.numbers import parse_numbers
from gaitwatch.gait.files.tables.points import X, Y, Z
from gaitwatch.gait.files.tables.space import has_legs
from gaitwatch.gait.files.tables.structure import Found
from gaitwatch.gait.files.tables.table import find_time, split
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion

_AXIS = re.compile(r"(.*?)[ _.:(\[]*(?:pos(?:ition)?[ _.]?)?([xyz])\d*[)\]]?(?: ?[(\[]\w+[)\]])?", re.I)
_NO_MARKER = {"rotation", "bone", "rigid body", "bone marker", "rigid body marker", "deg"}
_RATE = re.compile(r"frequency|(export )?frame rate|fps", re.I)
_FEWEST_MARKERS = 4


def read(file: File) -> Motion:
    try:
        return skeleton.skeleton_in(file)
    except InputError as error:
        motion = _read_markers(file) or _read_numbered(file)
        if motion is not None:
            return motion
        labels = list(filter(None, marker_columns(split(file).headings[-HEADING_ROWS:])[0]))
        if "joint_order" in str(error) and len(labels) >= _FEWEST_MARKERS and not _known(labels):
            names = ", ".join(repr(label[:24]) for label in labels[:6])
            raise InputError(f"names no known joint or marker ({names}); map them with rename") from None
        raise


def marker_columns(headings: list[list[str]]) -> tuple[list[str], np.ndarray]:
    """Labels, and (markers, 3) columns, from `LASI_X, LASI_Y, LASI_Z` or from labels above `X, Y, Z`."""
    best: tuple[list[str], list[int]] = [], []
    for row in headings:
        parts = [found.groups() if len(c) < 100 and (found := _AXIS.fullmatch(c)) else ("", "") for c in row]
        starts = [
            column
            for column in range(len(row) - 2)
            if [axis.lower() for _, axis in parts[column : column + 3]] == ["x", "y", "z"]
            and not any(other[column].lower() in _NO_MARKER for other in headings if column < len(other))
        ]
        above = ([other[c] if c < len(other) else "" for c in starts] for other in headings if starts)
        for labels in ([parts[column][0] for column in starts], *above):
            if not best[1] or _known(labels) > _known(best[0]):
                best = labels, starts
    return best[0], np.array(best[1], int)[:, None] + np.arange(3)


def _known(labels: list[str]) -> int:
    return len({mark[1:3] for label in labels if (mark := landmark_of(label))})


def _read_markers(file: File) -> Motion | None:
    # Motive has a row of numeric ids above its row of axes.
    axes = (i for i, row in enumerate(file.rows[:HEADING_ROWS], 1) if row.count("Y") >= _FEWEST_MARKERS)
    table = split(file, next(axes, None))
    headings = table.headings[-HEADING_ROWS:]
    labels, columns = marker_columns(headings)
    if listed := next((row[1:] for row in headings if row[0] == "MARKER_NAMES" and not labels), None):
        labels = list(filter(None, listed))  # Qualisys, with no row of column names
        spare = min(
            int(table.cells.widths.max()) - 3 * len(labels), 2
        )  # a frame and a time, or trailing tabs
        leading = spare if spare > 0 and (np.diff(table.numbers[:3, 0]) == 1).all() else 0
        columns = leading + np.arange(3 * len(labels)).reshape(-1, 3)
    marks = [mark for label in labels if (mark := landmark_of(label))]
    on_skin = any(mark.name in ("asis", "trochanter", "hip_centre") or mark.subject for mark in marks)
    if len(marks) < _FEWEST_MARKERS or not on_skin or columns.max() >= table.numbers.shape[1]:
        return None
    for row in headings:
        for key, value in pairwise(row):
            if _RATE.fullmatch(key) and (rate_hz := parse_numbers([[value]])[0, 0]) > 0:
                file.fps = rate_hz
    rows = np.arange(len(table.numbers) - file.is_cut)
    if not len(rows):
        return None
    if file.is_cut:
        file.warn_cut(len(rows))
    time_s = file.seconds(len(rows), *find_time(table, int(columns.min()), rows))
    return motion_of(
        Markers(time_s, labels, lambda wanted: table.numbers[: len(rows), columns[wanted]]), file
    )


def _read_numbered(file: File) -> Motion | None:
    """Points in space that are numbered in a pose tool's order."""
    found = find_landmarks(file)
    if found is None or not found.by_order or not has_legs(found.points, [X, Y, Z]):
        return None
    joints = found.points[:, : len(Joint)][..., [X, Y, Z]]
    return skeleton.motion_of(Found(joints, *find_time(found.table, found.leading, found.rows)), file)
