"""A table as headings above numbers, and its time column."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import clock
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.names import joint_named
from gaitwatch.gait.files.tables.rows import Rows

_AXES = 3
_WORD = re.compile(r"(?!nan|none|null|n/?a)[^\W\d]", re.I)
_FEWEST_EMPTY_FRAMES = 3
"""Fewer rows under a header that hold a lone number may be a rate or a count."""
_MOST_HEADINGS = 1000


@dataclass(frozen=True)
class Table:
    headings: list[list[str]]
    """The rows above the numbers, titles included."""
    cells: Rows
    numbers: np.ndarray

    def column_headings(self) -> Iterator[tuple[int, str]]:
        for row in reversed(self.headings):
            yield from enumerate(row[: self.numbers.shape[1]])

    def text(self, column: int, most: int | None = None) -> list[str]:
        """Cells that are alike share one string."""
        return [sys.intern(row[column]) if column < len(row) else "" for row in self.cells[:most]]


def split(file: File, start: int | None = None) -> Table:
    """`start` is the first row under the header, where that is known."""
    rows, numbers = file.rows, file.numbers
    counts = np.isfinite(numbers).sum(axis=1)
    if counts.max() < _AXES:
        raise InputError("holds no rows of coordinates; give a table of joint positions")
    usual = np.median(counts[counts >= _AXES])
    if start is None:
        start = int(np.argmax(counts >= max(_AXES, usual / 2)))
        start += rows[start][:5] in (list("01234"), list("12345"))  # columns that a data frame numbered
        start = _with_empty_frames(rows, counts, start)
    kept = counts[start:] > 0
    for row in np.flatnonzero(~kept).tolist():
        kept[row] = joint_named(rows[start + row][0]) is not None
    if not kept.any():
        raise InputError("has a header but no rows; record the walk again")
    body = slice(start, None) if kept.all() else start + np.flatnonzero(kept)
    return Table(list(rows[: min(start, _MOST_HEADINGS)]), rows[body], numbers[body])


def _with_empty_frames(rows: Rows, counts: np.ndarray, start: int) -> int:
    """Before the walker enters, a row may hold only its time."""
    first = start
    while first and counts[first - 1] and not any(map(_WORD.match, rows[first - 1])):
        first -= 1
    return first if start - first >= _FEWEST_EMPTY_FRAMES else start


def find_time(table: Table, leading: int, rows: np.ndarray) -> tuple[np.ndarray | None, str | None]:
    """The time of the given rows: a column headed as one, or else a leading one that counts up."""
    headed = [(column, clock.unit_named(heading)) for column, heading in table.column_headings()]
    clocks = [(_times(table, column)[rows], unit) for column, unit in headed if unit is not None]
    clocks = [(values, unit) for values, unit in clocks if np.isfinite(values).mean() > 0.5]
    if not clocks:
        columns = [_times(table, column)[rows] for column in range(leading)]
        clocks = [(values, "") for values in columns if clock.counts_up(values)]
    if not clocks:
        for column in (column for column, unit in headed if unit):
            if cell := table.text(column, rows[0] + 1)[-1]:
                raise InputError(
                    f"the time {cell!r} is no number; mend that column, or remove it and give the fps"
                )
        return None, None
    # A true clock is better than a frame count, and a frame count better than a clock of whole seconds.
    values, unit = max(
        clocks, key=lambda c: (clock.counts_up(c[0]), c[1] != "frames" and not np.all(np.diff(c[0]) == 1))
    )
    return values, unit or None


def _times(table: Table, column: int) -> np.ndarray:
    if np.isfinite(table.numbers[:, column]).any():
        return table.numbers[:, column]
    return np.array([clock.parse_time_of_day(cell) for cell in table.text(column)])
