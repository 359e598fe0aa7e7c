"""The strides of a study, cut from the pipeline's evidence or read from a long table of ready curves."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.files.tables.numbers import parse_numbers

_ORDER_COLUMNS = ("time_s", "time", "frame", "sample", "percent", "phase")
_KEY_COLUMNS = ("subject", "condition", "trial", "stride")
_NOT_GAIT = ("_fit", "_px")
"""Endings of signals that are a curve's fit, or that follow the distance to the camera."""
_MISSING = re.compile(r"|nan?|n/a|null|none|[-.?]|-?inf(inity)?|#.*", re.IGNORECASE)
_LEAST_SAMPLES = 5
_LONGEST_GAP = 0.25
"""Of a stride."""


@dataclass(frozen=True)
class Stride:
    subject: str
    group: str
    curves: dict[str, np.ndarray]
    """Evenly sampled and equally long. NaN where a value is missing."""
    duration_s: float | None = None
    """From the first sample to the last."""


def plain_name(name: str) -> str:
    """`Right Knee Flexion (°)` becomes `right_knee_flexion_deg`."""
    return re.sub(r"\W+", "_", name.lower().replace("°", "deg").replace("%", "percent")).strip("_")


def strides_of(evidence: Iterable[Evidence], subject: str, group: str) -> list[Stride]:
    """Every whole stride of the finished walks, from one right heel strike to the next."""
    strides = []
    for walk in evidence:
        names = [name for name in walk.signals if name != "time_s" and not name.endswith(_NOT_GAIT)]
        for start_s, end_s in walk.strides_s:
            time_s = walk.signals["time_s"]
            inside_s = time_s[(start_s <= time_s) & (time_s <= end_s)]
            longest_gap_s = np.diff([start_s, *inside_s, end_s]).max()
            if len(inside_s) >= _LEAST_SAMPLES and longest_gap_s <= _LONGEST_GAP * (end_s - start_s):
                even_s = np.linspace(start_s, end_s, len(inside_s))
                curves = {name: np.interp(even_s, time_s, walk.signals[name]) for name in names}
                strides.append(Stride(subject, group, curves, end_s - start_s))
    return strides


def curve_strides(path: Path, rows: list[list[str]], by: str, rate_hz: float | None) -> list[Stride]:
    """From a table with a row for each sample: subject, `by` and stride, then a column for each parameter."""
    header, body = _split_header(path, rows, by)
    numbers = parse_numbers(body)
    keys = [header.index(name) for name in dict.fromkeys(("subject", by, *_KEY_COLUMNS)) if name in header]
    order = next((header.index(name) for name in _ORDER_COLUMNS if name in header), None)
    parameters = {
        name: column
        for column, name in enumerate(header)
        if name and column not in keys and name not in _ORDER_COLUMNS
    }
    if not parameters:
        raise InputError(f"{path}: has no column of values; add one for each parameter after stride")
    for name, column in parameters.items():
        _refuse_odd_cells(path, name, [row[column] for row in body], numbers[:, column])
    members: dict[tuple[str, ...], list[int]] = {}
    for number, row in enumerate(body):
        if blank := [name for name in ("subject", by, "stride") if not row[header.index(name)]]:
            raise InputError(f"{path}: data row {number + 1} has no {blank[0]}; fill it in on every row")
        members.setdefault(
            tuple(unicodedata.normalize("NFKC", row[column]).casefold() for column in keys), []
        ).append(number)
    strides = []
    for key, numbered in members.items():
        block, where = numbers[numbered], f"{path}: stride {key[-1]} of {key[0]} ({key[1]})"
        if len(block) < _LEAST_SAMPLES:
            raise InputError(f"{where} has {len(block)} rows; give a row for each sample of the curve")
        duration_s = (len(block) - 1) / rate_hz if rate_hz else None
        if order is not None:
            block = block[np.argsort(block[:, order])]
            if not (np.diff(block[:, order]) > 0).all():
                raise InputError(f"{where} repeats or lacks a {header[order]}; give each row its own number")
            if header[order] == "time_s":
                duration_s = float(np.ptp(block[:, order]))
        curves = {name: block[:, column] for name, column in parameters.items()}
        strides.append(Stride(key[0], key[1], curves, duration_s))
    return strides


def _refuse_odd_cells(path: Path, name: str, cells: list[str], values: np.ndarray) -> None:
    """Among numbers, a cell such as `2.5-` or `(2.5)` is not a missing value, and its sign is a guess."""
    if np.isfinite(values).any():
        for number, (cell, known) in enumerate(zip(cells, np.isfinite(values), strict=True), start=1):
            if cell.startswith("(") or not (known or _MISSING.fullmatch(cell)):
                raise InputError(f"{path}: data row {number} has {cell!r} for {name}; write a plain number")


def _split_header(path: Path, rows: list[list[str]], by: str) -> tuple[list[str], list[list[str]]]:
    start = next(
        (i for i, row in enumerate(rows) if {"subject", "stride"} <= set(map(plain_name, row))), None
    )
    if start is None:
        raise InputError(
            f"{path}: is neither labels (path, subject, label) nor curves (subject, condition, stride, then "
            "the parameters); add the header"
        )
    header = [plain_name(name) for name in rows[start]]
    if by not in header:
        raise InputError(f"{path}: has no column {by!r} to group by; name one with --by")
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"{path}: has two columns named {twice[0]}; rename one")
    body = [row for row in rows[start + 1 :] if row != rows[start] and not row[0].startswith("#")]
    if body and not any(cell for cell, name in zip(body[0], header, strict=False) if name in _KEY_COLUMNS):
        del body[0]  # a row of units
    if not body:
        raise InputError(f"{path}: has a header but no rows; add the curves under it")
    if any(any(row[len(header) :]) for row in body):
        raise InputError(f"{path}: a row has more cells than the header; quote cells that hold the separator")
    return header, [(row + [""] * len(header))[: len(header)] for row in body]
