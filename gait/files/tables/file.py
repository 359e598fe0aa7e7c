"""A file of movement while it is read: its content, parsed once, and what the user has said about it."""

import logging
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import clock, limits, text
from gaitwatch.gait.files.tables.layout import SkeletonLayout
from gaitwatch.gait.files.tables.names import joint_named
from gaitwatch.gait.files.tables.numbers import parse_numbers
from gaitwatch.gait.files.tables.rows import Rows, split_rows
from gaitwatch.gait.files.tables.workbook import SIGNATURES, read_workbook
from gaitwatch.gait.samples import DEFAULT_FPS

log = logging.getLogger(__name__)

T = TypeVar("T")

HEADING_ROWS = 40
_HEAD_BYTES = 65536
_ROWS_OF_A_HABIT = 100
_CELLS_OF_A_POSE = 12
"""The least that a row needs in order to hold both legs."""


class File:
    """Errors name no path: `text.naming` adds it."""

    def __init__(
        self,
        path: str | Path,
        layout: SkeletonLayout,
        fps: float | None,
        sheet: list[list[str]] | None = None,
        in_space: bool = False,
    ) -> None:
        self._ends_a_line = True
        self.in_space = in_space
        """Three dimensions are wanted, even where depth is only a pose tool's guess."""
        self.path, self.layout, self.fps, self._sheet = Path(path), layout, fps, sheet

    @cached_property
    def magic(self) -> bytes:
        """The first bytes; none of a folder."""
        return b"" if self.path.is_dir() else text.read_bytes(self.path, _HEAD_BYTES)

    @cached_property
    def head(self) -> str:
        """The first text; none of a binary file."""
        return text.opening(self.magic)

    @cached_property
    def text(self) -> str:
        return text.load(self.path)

    @property
    def is_workbook(self) -> bool:
        """NumPy's archives start in the same way."""
        return self.magic.startswith(SIGNATURES) and b".npy" not in self.magic[:300]

    @cached_property
    def rows(self) -> Rows:
        """With the names that the key `rename` gives."""
        if self._sheet is None:
            content = text.load(self.path)
            rows, self._ends_a_line = split_rows(content), content.endswith("\n")
        else:
            rows = Rows.of(self._sheet)

        def renamed_cells(row: int) -> list[str]:
            return [self.renamed(cell) if cell[:1].isalpha() else cell for cell in rows.cells_of(row)]

        return replace(rows, cells_of=renamed_cells) if self.layout.rename else rows

    @cached_property
    def numbers(self) -> np.ndarray:
        self._check_length()
        return parse_numbers(self.rows)

    def _check_length(self) -> None:
        """Where each row is a whole pose, too many are refused before any is parsed."""
        if len(self.rows) <= limits.MOST_FRAMES:
            return
        opening, middle = self.rows[:HEADING_ROWS], self.rows[len(self.rows) // 2 :][:HEADING_ROWS]
        a_point_a_row = any([cell.lower() for cell in row].count("x") == 1 for row in opening) or any(
            joint_named(cell) is not None for row in middle for cell in row[:_CELLS_OF_A_POSE]
        )
        if middle.widths.max() >= _CELLS_OF_A_POSE and not a_point_a_row:
            headings = sum(
                np.isnan(parse_numbers(opening)).all(axis=1) | [row[0][:1].isalpha() for row in opening]
            )
            limits.check(len(self.rows) - headings, limits.MOST_FRAMES, "rows")

    @cached_property
    def is_cut(self) -> bool:
        """Whether the text stops in the middle of a row."""
        if len(self.rows) < 3 or self._ends_a_line:
            return False
        widths = (max(i for i, cell in enumerate(row, 1) if cell) for row in self.rows[-3:-1])
        if len(self.rows[-1]) < min(widths):
            return True
        # Within its last number, which shows where all the rows before have as many decimals as each other.
        *before, last = (len(re.sub(r"^[^.,]*", "", row[-1])) for row in self.rows[-_ROWS_OF_A_HABIT:])
        return len(set(before)) == 1 and last < before[0]

    def renamed(self, name: str) -> str:
        """A name alone, after a subject's prefix, or before an axis."""
        for theirs, ours in self.layout.rename.items():
            if found := re.fullmatch(rf"(.*:)?{re.escape(theirs)}([ _.]?[xyzuv]|[ _.][a-z]+)?", name, re.I):
                return f"{found[1] or ''}{ours}{found[2] or ''}"
        return name

    def warn(self, message: str) -> None:
        log.warning("%s: %s", self.path, message)

    def warn_cut(self, frames: int, declared: int | None = None) -> None:
        self.warn(f"is cut off; read its {frames} whole frames" + (f" of {declared}" if declared else ""))

    def rate_hz(self) -> float:
        """For frames without a time."""
        if not self.fps:
            self.warn(f"has no times; took {DEFAULT_FPS:g} frames a second. Give --fps, or set fps")
        return self.fps or DEFAULT_FPS

    def seconds(self, count: int, time: np.ndarray | None, unit: str | None) -> np.ndarray:
        """From 0, for `count` frames and their time column if any. NaN for a frame that must be left out."""
        if time is None:
            return np.arange(count) / self.rate_hz()
        return clock.to_seconds(time, self.layout.time_unit or unit, self.rate_hz)


def read_table(file: File, read: Callable[[File], T]) -> T:
    """Reads a file or, of a workbook, the sheet that `sheet` names or the largest that can be read."""
    with text.naming(file.path), np.errstate(all="ignore"):
        if not file.is_workbook:
            return read(file)
        sheets, wanted, errors = read_workbook(file.path), file.layout.sheet, []
        if wanted is not None and wanted not in sheets:
            raise InputError(f"has the sheets {', '.join(sheets)}; set sheet to one of them")
        for name in [wanted] if wanted else sheets:
            try:
                result = read(File(file.path, file.layout, file.fps, sheets[name], file.in_space))
            except InputError as error:
                errors.append(error)
                continue
            if len(sheets) > 1 and not wanted:
                file.warn(f"read only {name!r} of its {len(sheets)} sheets. Set sheet for another")
            return result
        raise errors[0]
