"""A walk's slices, signals and figure in a few kilobytes.

Each is a table of numbers, with gaps. A column is rounded to a step that follows its own range within the
walk, so no feature needs to be known here, and the error is small beside the change from stride to stride.
Steps are powers of two, which keeps flags and small counts exact. Columns' names are stored apart.
"""

import zlib
from collections.abc import Callable, Sequence
from typing import Any

import msgpack
import numpy as np

SLICE_STEPS = 16
"""The most steps across a feature's range in one walk."""
SIGNAL_STEPS = 64
"""The same for a curve, which is plotted 120 pixels high."""
FINE_STEPS = 250
"""For every column of a walk that someone is likely to study."""
_TIME_STEP_S = 2.0**-7
_FINEST_SHARE = 2.0**-10
"""Of a column's largest value. It bounds the step of a column that hardly changes."""
_DIGITS_PAST_STEP = 2

Details = dict[str, Any]
Numbering = Callable[[Sequence[str]], list[int]]
Naming = Callable[[Sequence[int]], list[str] | None]


def pack(details: Details, numbers_of: Numbering, fine: bool = False) -> bytes:
    rest, tables = dict(details), {}
    for part, (as_table, _, steps) in _PARTS.items():
        try:
            names, values = as_table(rest[part])
        except (KeyError, TypeError, ValueError, AttributeError):
            continue  # what is no table is kept as it is
        if names:
            numbers = np.diff(numbers_of(names), prepend=0).tolist()
            tables[part] = [numbers, *_rounded(names, values, FINE_STEPS if fine else steps)]
            del rest[part]
    return zlib.compress(msgpack.packb([rest, tables], default=float), 9)


def unpack(packed: bytes, names_of: Naming) -> Details:
    """Leaves out a table whose names are lost. Raises zlib.error if the bytes are not as written."""
    details, tables = msgpack.unpackb(zlib.decompress(packed))
    for part, (numbers, *columns) in tables.items():
        if (names := names_of(np.cumsum(numbers, dtype=int).tolist())) is not None:
            details[part] = _PARTS[part][1](names, _restored(*columns))
    return details


def _rounded(names: list[str], values: np.ndarray, steps: int) -> list[Any]:
    """`values` is (columns, rows). Gives each column's step and first value, and then its changes."""
    known = np.isfinite(values)
    high, low = (np.where(known, sign * values, -np.inf).max(axis=1, initial=-np.inf) for sign in (1, -1))
    step = np.maximum((high + low) / steps, _FINEST_SHARE * np.maximum(high, low))
    step[[name == "time_s" for name in names]] = _TIME_STEP_S
    exponents = np.ceil(np.log2(np.where(step > 0, step, 1.0))).astype(int)
    counts = np.rint(np.ldexp(values, -exponents[:, None])[known]).astype(int)
    first = (known.cumsum(axis=1) == 1)[known]
    streams = exponents, counts[first], np.diff(counts, prepend=0)[~first]
    return [values.shape[1], np.packbits(known.T).tobytes(), *(_deflated(each.tolist()) for each in streams)]


def _restored(rows: int, gaps: bytes, *streams: bytes) -> list[list[float | None]]:
    exponents, firsts, changes = (msgpack.unpackb(zlib.decompress(each, -15)) for each in streams)
    known = np.unpackbits(np.frombuffer(gaps, np.uint8), count=rows * len(exponents))
    columns, first, at = [], iter(firsts), 0
    for seen, exponent in zip(known.reshape(rows, len(exponents)).T.astype(bool), exponents, strict=True):
        column = np.full(rows, None)
        if count := int(seen.sum()):
            counts, at = np.cumsum([next(first), *changes[at : at + count - 1]]), at + count - 1
            decimals = max(0, _DIGITS_PAST_STEP - int(np.floor(exponent * np.log10(2))))
            column[seen] = [round(value, decimals) for value in np.ldexp(counts, exponent).tolist()]
        columns.append(column.tolist())
    return columns


def _deflated(numbers: list[int]) -> bytes:
    """Apart from the rest, so that each kind of number gets a code of its own."""
    deflate = zlib.compressobj(9, wbits=-15, strategy=zlib.Z_FILTERED)
    return deflate.compress(msgpack.packb(numbers)) + deflate.flush()


def _of_slices(slices: list[dict[str, float]]) -> tuple[list[str], np.ndarray]:
    names = list(dict.fromkeys(name for features in slices for name in features))
    values = np.array([[features.get(name) for features in slices] for name in names], float)
    return names, values.reshape(len(names), len(slices))


def _to_slices(names: list[str], columns: list[list[float | None]]) -> list[dict[str, float]]:
    rows = zip(*columns, strict=True)
    return [{name: x for name, x in zip(names, row, strict=True) if x is not None} for row in rows]


def _of_signals(signals: dict[str, list[float | None]]) -> tuple[list[str], np.ndarray]:
    rows = max(map(len, signals.values()))
    return list(signals), np.array(
        [curve + [None] * (rows - len(curve)) for curve in signals.values()], float
    )


def _to_signals(names: list[str], columns: list[list[float | None]]) -> Details:
    return dict(zip(names, columns, strict=True))


def _of_figure(figure: Details) -> tuple[list[str], np.ndarray]:
    curves = {
        f"{name}.{axis}": [place and place[index] for place in track]
        for name, track in figure["points"].items()
        for index, axis in enumerate("xy")
    }
    return _of_signals({"time_s": figure["time_s"]} | curves)


def _to_figure(names: list[str], columns: list[list[float | None]]) -> Details:
    points = {
        name.removesuffix(".x"): [None if x is None else [x, y] for x, y in zip(xs, ys, strict=True)]
        for name, xs, ys in zip(names[1::2], columns[1::2], columns[2::2], strict=True)
    }
    return {"time_s": columns[0], "points": points}


_PARTS: dict[str, tuple[Callable[[Any], tuple[list[str], np.ndarray]], Callable[..., Any], int]] = {
    "slices": (_of_slices, _to_slices, SLICE_STEPS),
    "signals": (_of_signals, _to_signals, SIGNAL_STEPS),
    "figure": (_of_figure, _to_figure, SIGNAL_STEPS),
}
