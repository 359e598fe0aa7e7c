"""Compares measured figures with the table's. A figure may lie anywhere in the table's interval, so that a
refit of equal quality passes. One that has no interval may be no worse, as rounded.
"""

import math
from collections.abc import Iterator

from validation.figures import Figure

_LEAST_TOTAL_SHARE = 0.5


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
    value, was = float(now.value), float(before.value)
    if not before.better or math.isnan(was):
        return False
    if math.isnan(value):
        return True
    low, high = map(float, before.interval.rstrip("%").split("–")) if before.interval else (was, was)
    if total := int(before.total or 0):
        # A share of far fewer walks says little, and may hide that the rest went unjudged.
        if int(now.total or 0) < _LEAST_TOTAL_SHARE * total:
            return True
        value = 100 * value / int(now.total)
    return value < low if before.better == "higher" else value > high
