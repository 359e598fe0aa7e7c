"""Finds the joints in a table by its structure: named columns, a joint a row, or bare numbers."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import clock, limits
from gaitwatch.gait.files.tables.anatomy import LEG_JOINTS, bone_unsteadiness, is_human
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.layout import SkeletonLayout
from gaitwatch.gait.files.tables.names import ORDERS, coordinate_named, joint_named, letters
from gaitwatch.gait.files.tables.table import Table, find_time, split
from gaitwatch.gait.joints import Joint

_AXES = ("x", "y", "z")
_BODY_HEADING = re.compile(r"(body|tracking|person|skeleton|user|player)(id|index)|body|person")
_MOST_LEADING_COLUMNS = 6
_COLUMNS_PER_JOINT = (3, 4, 5, 7, 8, 9)
"""A position, alone or with an index, a tracking state or a quaternion."""
_SAMPLED_FRAMES = 40
_CLEARLY_STEADIER = 1.5


@dataclass(frozen=True)
class Found:
    joints: np.ndarray
    """(frames, 25, 3), in the table's own unit and axes."""
    time: np.ndarray | None = None
    time_unit: str | None = None
    time_s: np.ndarray | None = None
    """In place of `time`, from a file that is no table."""


def find_joints(file: File) -> Found:
    table = _one_body(split(file), file.layout.body)
    if columns := _named_columns(table.headings):
        return _read_named_columns(table, columns)
    for column in range(min(table.numbers.shape[1], _MOST_LEADING_COLUMNS)):
        if np.isnan(table.numbers[:, column]).mean() > 0.5:
            names = [joint_named(cell) for cell in table.text(column)]
            if len(set(names)) > len(LEG_JOINTS):
                return _read_joint_rows(table, names, column)
    return _read_bare_numbers(table, _orders(file.layout))


def _one_body(table: Table, wanted: str | None) -> Table:
    for column, heading in table.column_headings():
        if _BODY_HEADING.fullmatch(re.sub(r"[^a-z]", "", heading.lower())):
            ids = table.text(column)
            people = sorted(set(ids) - {""})
            changes = sum(a != b for a, b in pairwise(ids))
            if wanted is None and changes <= 2 * len(people):  # one after another, as when a track is lost
                return table
            if wanted not in people:
                raise InputError(f"holds the bodies {', '.join(people[:6])}; set body to one of them")
            keep = np.flatnonzero([body == wanted for body in ids])
            return Table(table.headings, table.cells[keep], table.numbers[keep])
    return table


def _named_columns(headings: list[list[str]]) -> dict[tuple[Joint, int], int]:
    """The column of each joint's axis. A name holds for the bare `Y` and `Z`, or the blanks, after it."""
    for above, row in reversed(list(zip([[], *headings], headings, strict=False))):
        columns: dict[tuple[Joint, int], int] = {}
        joint = None
        for column, cell in enumerate(row):
            if column < len(above) and above[column]:
                joint = joint_named(above[column]) if letters(cell) in _AXES else None
            if named := coordinate_named(cell):
                joint = named[0]
                columns.setdefault(named, column)
            elif letters(cell) not in _AXES:
                joint = None
            elif joint is not None:
                columns.setdefault((joint, _AXES.index(letters(cell))), column)
        if columns:
            return columns
    for row in reversed(headings):
        starts = {joint_named(cell): column for column, cell in reversed(list(enumerate(row)))}
        starts.pop(None, None)
        if len(starts) >= len(LEG_JOINTS):
            spread = 3 if np.median(np.diff(sorted(starts.values()))) == 1 else 1
            first = min(starts.values())
            return {
                (joint, axis): first + (column - first) * spread + axis
                for joint, column in starts.items()
                if joint is not None
                for axis in range(3)
            }
    return {}


def _read_named_columns(table: Table, columns: dict[tuple[Joint, int], int]) -> Found:
    if missing := [f"{j.name}_{_AXES[a]}" for j in LEG_JOINTS for a in range(3) if (j, a) not in columns]:
        raise InputError(f"has no column for {', '.join(missing[:3])}; add it, or map its name with rename")
    limits.check(len(table.numbers), limits.MOST_FRAMES, "rows")
    usual_width = np.bincount(table.cells.widths).argmax()
    if usual_width > 1.5 * max(map(len, table.headings)) and not np.nansum(table.numbers % 1):
        raise InputError("uses commas both between cells and as decimal marks; save it with semicolons")
    joints = np.full((len(table.numbers), len(Joint), 3), np.nan)
    for (joint, axis), column in columns.items():
        if column < table.numbers.shape[1]:
            joints[:, joint, axis] = table.numbers[:, column]
    return Found(joints, *find_time(table, min(columns.values()), np.arange(len(joints))))


def _read_joint_rows(table: Table, names: list[Joint | None], name_column: int) -> Found:
    headed = {letters(heading): column for column, heading in table.column_headings()}
    if all(axis in headed for axis in _AXES):
        axes = [headed[axis] for axis in _AXES]
    else:
        numeric = [c for c in range(name_column + 1, table.numbers.shape[1]) if _is_varied(table, c)]
        axes = numeric[:3]
    if len(axes) < 3:
        raise InputError("has a joint a row, but not three coordinates after its name; give x, y and z")
    first_rows, frames = list[int](), array("i")
    seen: set[Joint] = set()
    for row, joint in enumerate(names):
        if joint is None:
            continue
        if joint in seen or not first_rows:
            first_rows.append(row)
            seen.clear()
        seen.add(joint)
        frames.append(len(first_rows) - 1)
    limits.check(len(first_rows), limits.MOST_FRAMES, "frames")
    named = np.fromiter((-1 if joint is None else joint for joint in names), np.int8)
    joints = np.full((len(first_rows), len(Joint), 3), np.nan)
    for axis, column in enumerate(axes):
        joints[frames, named[named >= 0], axis] = table.numbers[named >= 0, column]
    return Found(joints, *find_time(table, name_column, np.array(first_rows)))


def _is_varied(table: Table, column: int) -> bool:
    """Tells a coordinate from a tracking state or an index."""
    values = table.numbers[:, column]
    return bool(np.nansum(values % 1)) or len(np.unique(values)) > len(Joint) + 1


def _orders(layout: SkeletonLayout) -> list[list[Joint | None]]:
    if isinstance(layout.joint_order, list):
        return [[joint_named(name) for name in layout.joint_order]]
    return [[*order] for name, order in ORDERS.items() if layout.joint_order in (None, name)]


def _read_bare_numbers(table: Table, orders: list[list[Joint | None]]) -> Found:
    """Tries each regular arrangement, and keeps the one whose bones make a person."""
    for order in orders:
        fits = []
        for index, rows in _arrangements(table, len(order)):
            filled = rows[np.abs(table.numbers.ravel()[rows * table.numbers.shape[1] + index[0, 1]]) > 0]
            filled = filled if len(filled) else rows
            sample = _gather(table, order, index, filled[:: len(filled) // _SAMPLED_FRAMES + 1])
            if is_human(sample):
                fits.append((bone_unsteadiness(sample), index, rows))
        fits.sort(key=lambda fit: fit[0])
        if len(fits) > 1 and fits[1][0] <= _CLEARLY_STEADIER * fits[0][0]:
            raise InputError("names no joints, and its columns make a person in two ways; add a header")
        if fits:
            _, index, rows = fits[0]
            leading = int(index.min()) % table.numbers.shape[1]
            return Found(_gather(table, order, index, rows), *find_time(table, leading, rows))
    raise InputError(
        "names no joints, and its numbers make no person in the order tried (Kinect v2 or v1 by default); "
        "add a header such as KneeLeft_x, or set joint_order"
    )


def _arrangements(table: Table, joints: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Offsets (joints, 3) into the flattened numbers from a frame's start, and each frame's first row."""
    height, width = table.numbers.shape
    varied = np.array([_is_varied(table, column) for column in range(width)])
    if width < 3 * joints:
        if varied.sum() >= 3 and height >= joints:
            candidates = [
                c for c in np.flatnonzero(varied) if not clock.counts_up(table.numbers[::joints, c])
            ]
            if len(axes := candidates[:3] if len(candidates) >= 3 else np.flatnonzero(varied)[-3:]):
                yield np.arange(joints)[:, None] * width + axes, np.arange(0, height - joints + 1, joints)
        return
    used = int(np.flatnonzero(np.isfinite(table.numbers).any(axis=0))[-1]) + 1
    joint, axis = np.arange(joints)[:, None], np.arange(3)
    patterns = [(joint * stride + axis, stride - 3) for stride in _COLUMNS_PER_JOINT]
    for pattern, extras in [*patterns, (axis * joints + joint, 0)]:  # the last has every x, then every y
        for first in range(_MOST_LEADING_COLUMNS + 1):
            spare = used - 1 - first - pattern.max()
            if 0 <= spare <= extras + _MOST_LEADING_COLUMNS and varied[first + pattern].mean() > 0.9:
                yield first + pattern, np.arange(height)


def _gather(table: Table, order: list[Joint | None], index: np.ndarray, rows: np.ndarray) -> np.ndarray:
    values = table.numbers.ravel()[rows[:, None, None] * table.numbers.shape[1] + index]
    joints = np.full((len(rows), len(Joint), 3), np.nan)
    for position, joint in enumerate(order):
        if joint is not None:
            joints[:, joint] = values[:, position]
    return joints
