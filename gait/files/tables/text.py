"""From bytes to rows of cells and numbers, whatever the encoding, separator and decimal mark."""

import codecs
import contextlib
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.workbook import SIGNATURES, read_workbook

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SEPARATORS = "\t;|,"
_SAMPLED_LINES = 60
_SAMPLED_CELLS = 1000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_PADDING = " \t\u00a0\u200b\ufeff"
_GROUPING = str.maketrans({"\u2212": "-", " ": None, "\u00a0": None, "\u202f": None, "'": None, "’": None})
_DECIMAL_POINT = re.compile(r"[-+]?(\d*\.(\d{1,2}|\d{4,})|0?\.\d+|[\d,]+,\d{3}\.\d+)([eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?(\d*,(\d{1,2}|\d{4,})|0?,\d+|[\d.]+\.\d{3},\d+)([eE][-+]?\d+)?")


@contextlib.contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Puts the file's name before an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_text(path: str | Path) -> str:
    """A file's text, with `\\n` line ends. Unmarked text that is not UTF-8 is read as Windows-1252."""
    with naming(path):
        return load(Path(path))


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            if most < 0:
                limits.check(path.stat().st_size, limits.MOST_TEXT_BYTES, "bytes")
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from error


def load(path: Path) -> str:
    data = read_bytes(path)
    if data.startswith(SIGNATURES):
        raise InputError("is a workbook or an archive, not text; save it as CSV")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"is not valid {error.encoding} text; save it again as UTF-8") from error
    text = text.rstrip("\x00\x1a")  # what a crash or a DOS editor leaves at the end
    if _CONTROL.search(text):
        raise InputError("is not a text file; save it as UTF-8 text")
    return re.sub(r"\r+\n?", "\n", text)


def opening(data: bytes) -> str:
    """The text in a file's first bytes, or nothing if they are not text."""
    text = _decode(data, "replace").rstrip("\x00\x1a")
    return "" if _CONTROL.search(text) else text.replace("\r", "\n").lstrip(_PADDING + "\n")


def write_lines(path: str | Path, lines: list[str]) -> None:
    try:
        Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from error


def _decode(data: bytes, errors: str = "strict") -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors)
    head = data[:200]
    for nulls, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if nulls.count(0) > len(head) / 3:
            return data.decode(encoding, errors)
    try:
        return data.decode("utf-8", errors)
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_rows(path: str | Path) -> list[list[str]]:
    """A table's trimmed cells, without blank rows. Of a workbook, those of the largest sheet."""
    return read_sheets(path)[0]


def read_sheets(path: str | Path) -> list[list[list[str]]]:
    """The rows of each sheet of a workbook, the largest first. A text table is one sheet."""
    with naming(path):
        if Path(path).is_file() and read_bytes(Path(path), 4).startswith(SIGNATURES):
            return list(read_workbook(Path(path)).values())
        return [split_rows(load(Path(path)))]


def split_rows(text: str) -> list[list[str]]:
    """The separator is found from the content."""
    lines = [line for line in text.split("\n") if line.strip(_PADDING)]
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE) if lines else None
    if declared:
        del lines[0]
    separator = declared[1] if declared else _find_separator(lines)
    if separator != " ":
        limits.check(text.count(separator), limits.MOST_CELLS, "cells")
    else:
        lines = [line.replace("\t", " ").strip() for line in lines]
    try:
        parsed = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
        rows = [[cell.strip(_PADDING + "\n") for cell in row] for row in parsed]
    except (csv.Error, ValueError) as error:
        raise InputError(f"is not a table ({error}); look for an unclosed quote") from error
    rows = [row for row in rows if any(row)]
    if not rows:
        raise InputError("is empty; give a table with at least one row")
    return rows


def _find_separator(lines: list[str]) -> str:
    sample = [re.sub(r'"[^"]*"', "q", line.strip(" ")) for line in lines[:: len(lines) // _SAMPLED_LINES + 1]]
    for separator in _SEPARATORS:
        if 2 * sum(separator in line.rstrip(separator) for line in sample) <= len(sample):
            continue
        if separator == "," and 2 * sum(bool(re.search(r",\d+ +-?\d+,\d+ ", s)) for s in sample) > len(
            sample
        ):
            return " "  # the commas are decimal marks
        if separator == "\t" and all(re.search(r"[,;]\t|\t[,;]", line) for line in sample):
            continue  # the tabs are padding
        return separator
    return " "


def parse_numbers(rows: list[list[str]]) -> np.ndarray:
    """The cells as a rectangle of floats, NaN where a cell is absent or is no number.

    One decimal mark holds for the whole table: `1,234` alone could be either, so the other cells decide.
    """
    sample = [cell for row in rows[:: sum(map(len, rows)) // _SAMPLED_CELLS + 1] for cell in row]
    marks = Counter(
        "." if _DECIMAL_POINT.fullmatch(cell) else "," if _DECIMAL_COMMA.fullmatch(cell) else ""
        for cell in sample
    )
    if marks[","] == marks["."]:
        comma = sum("," in cell for cell in sample) > sum("." in cell for cell in sample)
    else:
        comma = marks[","] > marks["."]
    width = max(map(len, rows))
    limits.check(len(rows) * width, limits.MOST_CELLS, "cells")
    numbers = np.full((len(rows), width), np.nan)
    for out, row in zip(numbers, rows, strict=True):
        out[: len(row)] = [_number(cell, comma) for cell in row]
    numbers[~np.isfinite(numbers)] = np.nan
    return numbers


def _number(cell: str, decimal_comma: bool) -> float:
    if "," in cell:
        cell = cell.replace(".", "").replace(",", ".") if decimal_comma else cell.replace(",", "")
    try:
        return float(cell)
    except ValueError:
        return _spelt_number(unicodedata.normalize("NFKC", cell).translate(_GROUPING))


def _spelt_number(cell: str) -> float:
    """Spreadsheets write a negative as `(1.5)` or `1.5-`. A lone bracket is the edge of a printed vector."""
    if (cell[:1], cell[-1:]) == ("(", ")") or cell.endswith("-"):
        cell = "-" + cell.strip("()-")
    try:
        return float(cell.strip("()[]"))
    except ValueError:
        return np.nan
