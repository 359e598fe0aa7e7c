"""Compares measured figures with the table's. There is no tolerance beyond the table's own rounding."""

import math
from collections.abc import Iterator
from fractions import Fraction

from validation.figures import Figure


def failures(committed: list[Figure], measured: list[Figure]) -> Iterator[str]:
    """A figure that only one side has fails too, so that none can slip out of the check."""
    before, now = ({(f.row, f.column): f for f in figures} for figures in (committed, measured))
    for key in before | now:
        name = " / ".join(key)
        if key not in now:
            yield f"{name}: is in the table, but was not measured"
        elif key not in before:
            yield f"{name}: is {now[key]}, but is not in the table"
        elif _is_worse(now[key], before[key]):
            yield f"{name}: is {now[key]}, and the table has {before[key]}"


def _is_worse(now: Figure, before: Figure) -> bool:
    """A count may lose neither in number nor in share, since its total can change as well."""
    value, was = float(now.value), float(before.value)
    if not before.better or math.isnan(was):
        return False
    if math.isnan(value):
        return True
    gains: list[float | Fraction] = [value - was]
    if int(before.total or 0):
        if not int(now.total or 0):
            return True
        gains.append(Fraction(int(value), int(now.total)) - Fraction(int(was), int(before.total)))
    return min(gains) < 0 if before.better == "higher" else max(gains) > 0
