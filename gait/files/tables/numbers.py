"""From cells to numbers, whatever the decimal mark and the grouping of thousands."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.rows import Rows

_SAMPLED_ROWS = 200
_SAMPLED_COLUMNS = 200
_GROUPING = str.maketrans({"\u2212": "-", " ": None, "\u00a0": None, "\u202f": None, "'": None, "’": None})
_DECIMAL_POINT = re.compile(r"[-+]?(\d*\.(\d{1,2}|\d{4,})|0?\.\d+|[\d,]+,\d{3}\.\d+)([eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?(\d*,(\d{1,2}|\d{4,})|0?,\d+|[\d.]+\.\d{3},\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+")
_HUNDREDS = re.compile(r"[-+]?[1-9]\d\d")


def parse_numbers(rows: Sequence[list[str]]) -> np.ndarray:
    """The cells as a rectangle of floats, NaN where a cell is absent or is no number.

    One decimal mark holds for the whole table: `1,234` alone could be either, so the other cells decide.
    """
    width = int(rows.widths.max()) if isinstance(rows, Rows) else max(map(len, rows))
    limits.check(len(rows) * width, limits.MOST_CELLS, "cells")
    sample = (row[:_SAMPLED_COLUMNS] for row in rows[:: len(rows) // _SAMPLED_ROWS + 1])
    columns = list(zip_longest(*sample, fillvalue=""))
    comma = _has_decimal_commas(columns)
    # A script may write its clock with points among a spreadsheet's commas.
    pointed = {i for i, column in enumerate(columns) if any(map(_DECIMAL_POINT.fullmatch, column))}
    numbers = np.full((len(rows), width), np.nan)
    for out, row in zip(numbers, rows, strict=True):
        if comma:
            row = [_with_point(cell, i not in pointed) for i, cell in enumerate(row)]
        try:
            out[: len(row)] = list(map(float, row))
        except ValueError:
            out[: len(row)] = [_number(cell) if cell else np.nan for cell in row]
    numbers[np.isinf(numbers)] = np.nan
    return numbers


def _has_decimal_commas(columns: list[tuple[str, ...]]) -> bool:
    cells = [cell for column in columns for cell in column if cell]
    marks = Counter(
        "." if _DECIMAL_POINT.fullmatch(cell) else "," if _DECIMAL_COMMA.fullmatch(cell) else ""
        for cell in cells
    )
    if marks[","] != marks["."]:
        return marks[","] > marks["."]
    # Beside 998, 1.001 is a thousand and one.
    whole = (column for column in columns if any(map(_HUNDREDS.fullmatch, column)))
    if grouping := next((cell[-4] for column in whole for cell in column if _GROUPED.fullmatch(cell)), None):
        return grouping == "."
    return sum("," in cell for cell in cells) > sum("." in cell for cell in cells)


def _with_point(cell: str, points_group: bool) -> str:
    if "," in cell or (points_group and "." in cell and _GROUPED.fullmatch(cell)):
        return cell.replace(".", "").replace(",", ".")
    return cell


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return _spelt_number(cell)


@lru_cache(maxsize=1024)
def _spelt_number(cell: str) -> float:
    """Spreadsheets write a negative as `(1.5)` or `1.5-`. A lone bracket is the edge of a printed vector."""
    cell = unicodedata.normalize("NFKC", cell.replace(",", "")).translate(_GROUPING)
    if (cell[:1], cell[-1:]) == ("(", ")") or cell.endswith("-"):
        cell = "-" + cell.strip("()-")
    try:
        return float(cell.strip("()[]"))
    except ValueError:
        return np.nan
