"""A text table's rows, split into cells only when asked for: as strings, they take 12 times the file."""

import csv
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import overload

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits

PADDING = " \t\u00a0\u200b\ufeff"
_SEPARATORS = "\t;|,"
_SAMPLED_LINES = 60
_SEARCHED_LINES = 3000
"""Among which to find lines that hold more than a time."""
_CHUNK = 4096


@dataclass(frozen=True)
class Rows(Sequence[list[str]]):
    """A slice, or an array of indices, gives another view."""

    cells_of: Callable[[int], list[str]]
    indices: np.ndarray
    widths: np.ndarray
    """The count of each row's cells."""

    @classmethod
    def of(cls, rows: list[list[str]]) -> "Rows":
        return cls(rows.__getitem__, np.arange(len(rows)), np.array([len(row) for row in rows], int))

    def __len__(self) -> int:
        return len(self.indices)

    @overload
    def __getitem__(self, index: int) -> list[str]: ...
    @overload
    def __getitem__(self, index: slice | np.ndarray) -> "Rows": ...
    def __getitem__(self, index: int | slice | np.ndarray) -> "list[str] | Rows":
        if isinstance(index, slice | np.ndarray):
            return replace(self, indices=self.indices[index], widths=self.widths[index])
        return self.cells_of(int(self.indices[index]))

    def __iter__(self) -> Iterator[list[str]]:
        for first in range(0, len(self), _CHUNK):
            yield from map(self.cells_of, self.indices[first : first + _CHUNK].tolist())


def split_rows(text: str) -> Rows:
    """Trimmed cells, without blank rows. The separator is found from the content."""
    declared = re.match(rf'(?i)(?:[{PADDING}]*\n)*"?sep=(.)"?$', text, re.M)
    data = text[declared.end() if declared else 0 :].encode()
    del text
    limits.check(data.count(b"\n"), limits.MOST_ROWS, "rows")
    separator = declared[1] if declared else _find_separator(data)
    if separator != " ":
        limits.check(data.count(separator.encode()), limits.MOST_CELLS, "cells")
    padded = any(pad.encode() in data for pad in PADDING if pad != separator)

    def cells_in(line: str) -> list[str]:
        if '"' in line:
            lines = [_tidied(each, separator) + "\n" for each in line.split("\n") if each.strip(PADDING)]
            return [cell.strip(PADDING + "\n") for cell in next(_reader(iter(lines), separator), [])]
        if separator == " ":
            return [cell.strip(PADDING) for cell in line.replace("\t", " ").split(" ") if cell]
        return [cell.strip(PADDING) for cell in line.split(separator)] if padded else line.split(separator)

    spans, widths, blank = array("q"), array("i"), PADDING + separator
    try:
        for start, end in _row_spans(data, separator):
            line = data[start:end].decode()
            if separator == " " or '"' in line:
                width = len(cells) if any(cells := cells_in(line)) else 0
            else:
                width = line.count(separator) + 1 if line.strip(blank) else 0
            if width:
                spans.extend((start, end))
                widths.append(width)
    except (csv.Error, ValueError) as error:
        raise InputError(f"is not a table ({error}); look for an unclosed quote") from error
    if not widths:
        raise InputError("is empty; give a table with at least one row")

    def cells_of(row: int) -> list[str]:
        return cells_in(data[spans[2 * row] : spans[2 * row + 1]].decode())

    return Rows(cells_of, np.arange(len(widths), dtype=np.int32), np.array(widths))


def _tidied(line: str, separator: str) -> str:
    return line.replace("\t", " ").strip() if separator == " " else line


def _reader(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _row_spans(data: bytes, separator: str) -> Iterator[tuple[int, int]]:
    """A row is a line, unless a quoted cell runs on into the next."""
    lines = (found.span() for found in re.finditer(rb"[^\n]+", data))
    if b'"' not in data:
        yield from lines
        return
    taken: list[tuple[int, int]] = []

    def noting() -> Iterator[str]:
        for start, end in lines:
            taken.append((start, end))
            yield _tidied(data[start:end].decode(), separator) + "\n"

    for _ in _reader(noting(), separator):
        yield taken[0][0], taken[-1][1]
        taken.clear()


def _find_separator(data: bytes) -> str:
    lines, step = [], data.count(b"\n") // _SEARCHED_LINES + 1
    for number, found in enumerate(re.finditer(rb"[^\n]+", data)):
        if number % step == 0 and (line := found[0].decode()).strip(PADDING):
            lines.append(line)
    # A frame with nobody in it may be a time and then only separators, or a time alone.
    lines = [line for line in lines if not re.fullmatch(r'"?\d*([.,]\d+)?"?[\t;|, "]*', line)] or lines
    sample = [re.sub(r'"[^"]*"', "q", line.strip(" ")) for line in lines[:: len(lines) // _SAMPLED_LINES + 1]]
    for separator in _SEPARATORS:
        if 2 * sum(separator in line.rstrip(separator) for line in sample) <= len(sample):
            continue
        spaced = sum(bool(re.search(r",\d+ +-?\d+,\d+ ", line)) for line in sample)
        if separator == "," and 2 * spaced > len(sample):
            return " "  # the commas are decimal marks
        if separator == "\t" and all(re.search(r"[,;]\t|\t[,;]", line) for line in sample):
            continue  # the tabs are padding
        return separator
    return " "
