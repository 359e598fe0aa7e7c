"""Finds a pose tool's points in a table: a person a row (wide) or a point a row (long)."""

import re
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import clock, limits
from gaitwatch.gait.files.tables.anatomy import LEG_JOINTS
from gaitwatch.gait.files.tables.file import HEADING_ROWS, File
from gaitwatch.gait.files.tables.points import (
    SCORE,
    X,
    Y,
    Z,
    column_named,
    order_of,
    part_named,
    plain,
    point_named,
)
from gaitwatch.gait.files.tables.table import Table, split
from gaitwatch.gait.joints import KEYPOINTS

_PERSON = re.compile(r"(body|track|tracking|person|skeleton|user|player|individual|pose)(id|idx|index|no)?")
_POINT_NUMBER = re.compile(r"(landmark|keypoint|point|joint|lm|kp)(id|idx|index|no|number)?|id|idx|index")
_BARE_POINTS = 33
_LONG_TABLE = 20_000
"""Sightings, beyond which memory matters more than a thousandth of a pixel."""

Columns = dict[tuple[str, int], int]
"""The column of each part of a point, which is known by its name or its number."""


@dataclass(frozen=True)
class Landmarks:
    table: Table
    rows: np.ndarray
    """The first row of each sighting."""
    points: np.ndarray
    """(sightings, 27, 4), by X, Y, SCORE and Z."""
    leading: int
    """How many columns come before the points."""
    by_order: bool

    def ids(self) -> list[str] | None:
        cells = _column(self.table, _PERSON)
        return None if cells is None else [cells[row] for row in self.rows]


def find_landmarks(file: File) -> Landmarks | None:
    """None if the table names or numbers no points."""
    headings = list(file.rows[:HEADING_ROWS])
    for start, (above, row) in enumerate(zip([[], *headings], headings, strict=False), 1):
        if sum(any(map(str.isalpha, cell)) for cell in row[:400]) < 3:
            continue
        if not _wide_columns(row) and not any(part_named(cell) == X for cell in row):
            row = [re.sub("(?i)world", "", cell) for cell in row]  # there are no others to prefer
        parts = {part_named(cell): column for column, cell in reversed(list(enumerate(row)))}
        wide = max(_wide_columns(row), _wide_columns(_joined(above, row)), key=len)
        if len({name for name, part in wide if part == Y}) >= len(LEG_JOINTS) - 2:
            return _read_wide(file, split(file, start), wide)
        if X in parts and Y in parts and len(file.rows) > start:
            return _read_long(file, split(file, start), parts)
    return _read_bare(file)


def _joined(above: list[str], row: list[str]) -> list[str]:
    """Names above a row of `x, y, likelihood`."""
    cells, name = [], ""
    for column, cell in enumerate(row):
        name = (above[column] if column < len(above) else "") or name
        cells.append(f"{name} {cell}" if part_named(cell) is not None else "")
    return cells


def _wide_columns(row: list[str]) -> Columns:
    named = [(column, *found) for column, cell in enumerate(row) if (found := column_named(cell))]
    v_is_y = not any(part == "y" for _, _, part in named)
    columns: Columns = {}
    for column, name, part in named:
        number = SCORE if part == "v" and not v_is_y else part_named(part)
        columns.setdefault((name, number or X), column)
    return columns


def _meanings(names: set[str], file: File) -> tuple[dict[str, int | None], bool]:
    """What each name or number stands for, and whether the numbers said so."""
    numbers = {name: int(name) for name in names if name.isdecimal() and len(name) < 4}
    if 2 * len(numbers) <= len(names):
        return {name: point_named(name) for name in sorted(names, key=lambda n: "nose" in n.lower())}, False
    first, last = min(numbers.values()), max(numbers.values())
    if last - first + 1 == len(numbers) and first <= 1:
        order = order_of(len(numbers), file.layout)
    else:  # some of MediaPipe's, under its own numbers
        first, order = 0, order_of(_BARE_POINTS if 28 <= last < _BARE_POINTS else last + 1, file.layout)
    return {name: order[number - first] for name, number in numbers.items()}, True


def _precision(sightings: int) -> type[np.floating]:
    return np.float32 if sightings > _LONG_TABLE else np.float64


def _read_wide(file: File, table: Table, columns: Columns) -> Landmarks:
    limits.check(len(table.numbers), limits.MOST_FRAMES, "rows")
    meanings, by_order = _meanings({name for name, _ in columns}, file)
    points = np.full((len(table.numbers), len(KEYPOINTS), 4), np.nan, _precision(len(table.numbers)))
    for name, point in reversed(meanings.items()):
        for part in (X, Y, SCORE, Z):
            if point is not None and (name, part) in columns:
                points[:, point, part] = table.numbers[:, columns[name, part]]
    return Landmarks(table, np.arange(len(points)), points, min(columns.values()), by_order)


def _read_long(file: File, table: Table, parts: dict[int | None, int]) -> Landmarks | None:
    texts = ((column, table.text(column, 200)) for column in range(min(table.numbers.shape[1], 20)))
    worded = (table.text(c) for c, cells in texts if len(set(map(point_named, cells))) > len(LEG_JOINTS))
    names = next(worded, None) or _column(table, _POINT_NUMBER)
    if names is None or len(set(names)) > 600:
        return None
    meanings, by_order = _meanings(set(names) - {""}, file)
    clocks = [
        table.text(c) for c, cell in enumerate(table.headings[-1]) if clock.unit_named(cell) is not None
    ]
    # Some writers read the clock anew for each point.
    keys = [cells for cells in clocks if 2 * len(set(cells)) < len(cells)] + [_column(table, _PERSON) or []]
    first_rows, index = _sightings([_codes(cells) for cells in keys if cells], _codes(names))
    limits.check(len(first_rows), limits.MOST_FRAMES, "frames")
    point = np.fromiter((-1 if (meant := meanings.get(name)) is None else meant for name in names), np.int8)
    points = np.full((len(first_rows), len(KEYPOINTS), 4), np.nan, _precision(len(first_rows)))
    for part, column in parts.items():
        if part is not None:
            points[index[point >= 0], point[point >= 0], part] = table.numbers[point >= 0, column]
    return Landmarks(table, first_rows, points, parts[X], by_order)


def _codes(cells: list[str]) -> np.ndarray:
    codes: dict[str, int] = {}
    return np.fromiter((codes.setdefault(cell, len(codes)) for cell in cells), np.int32)


def _sightings(keys: list[np.ndarray], names: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each one's first row, and each row's. A point that comes again under the same keys starts another."""
    group = np.zeros(len(names), np.int64)
    for key in keys:
        group = np.unique(group * len(names) + key, return_inverse=True)[1]
    order = np.lexsort((names, group))
    pairs = (group * len(names) + names)[order]
    group *= len(names)
    group[order] += np.arange(len(names)) - np.searchsorted(pairs, pairs)
    del order, pairs
    _, first_rows, index = np.unique(group, return_index=True, return_inverse=True)
    return np.sort(first_rows), first_rows.argsort().argsort()[index]


def _read_bare(file: File) -> Landmarks | None:
    """MediaPipe's points with no header: x, y, z and perhaps visibility, after a frame number or a time."""
    width = int(file.rows.widths[len(file.rows) // 2 :].max())
    each, leading = divmod(width, _BARE_POINTS)
    if each not in (3, 4) or leading > 2 or file.layout.joint_order:
        return None
    parts = (X, Y, Z, SCORE)[:each]
    columns = {
        (str(n), part): leading + each * n + i for n in range(_BARE_POINTS) for i, part in enumerate(parts)
    }
    try:
        return _read_wide(file, split(file), columns)
    except InputError:
        return None


def _column(table: Table, heading: re.Pattern[str]) -> list[str] | None:
    for column, cell in enumerate(table.headings[-1] if table.headings else []):
        if heading.fullmatch(re.sub(r"[^a-z]", "", cell.lower())):
            cells = table.text(column)
            whole = {text: re.sub(r"[.,]0+$", "", text) for text in set(cells)}
            return [whole[text] for text in cells]
    return None


def constant(table: Table, heading: str) -> float | None:
    """The value of a column that says the same in every row, such as the picture's width."""
    for column, cell in table.column_headings():
        if re.fullmatch(heading, plain(cell)):
            values = table.numbers[:, column]
            if values[0] > 0 and (values == values[0]).all():
                return float(values[0])
    return None
