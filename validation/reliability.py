"""A reliability table: of the walks given about some probability, the share for which it came true."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaitwatch.gait.verdicts.methods.evaluation import interval

EDGES = (0.0, 0.05, 0.2, 0.5, 0.8, 0.95, 1.0)
"""Finer at the ends, where alerts are decided."""


class Row(NamedTuple):
    low: float
    high: float
    walks: int
    true: int
    stated: float
    interval: list[float]

    @property
    def holds(self) -> bool:
        return self.interval[0] <= self.stated <= self.interval[1]


def rows(stated: Sequence[float], truth: Sequence[bool], subjects: Sequence[str]) -> list[Row]:
    """One for each band that has walks, with a 95% interval by subject."""
    said, was, people = np.array(stated, float), np.array(truth, bool), np.array(subjects)
    band = np.digitize(said, EDGES[1:-1])
    found = []
    for i in np.unique(band):
        chosen = band == i
        within = interval(was[chosen].tolist(), people[chosen].tolist())
        assert within
        counts = int(chosen.sum()), int(was[chosen].sum())
        found.append(Row(EDGES[i], EDGES[i + 1], *counts, float(said[chosen].mean()), within))
    return found


def print_reliability(stated: Sequence[float], truth: Sequence[bool], subjects: Sequence[str]) -> None:
    table = rows(stated, truth, subjects)
    print("| Stated | Mean stated | Came true (95% interval) |\n|---|---|---|")
    for row in table:
        share = "{:.0%} ({:.0%} to {:.0%})".format(row.true / row.walks, *row.interval)
        print(f"| {row.low:.0%} to {row.high:.0%} | {row.stated:.1%} | {row.true} of {row.walks}, {share} |")
    if table:
        gap = sum(abs(row.stated * row.walks - row.true) for row in table) / len(stated)
        holding = f"{sum(row.holds for row in table)} of {len(table)} bands hold what was stated"
        print(f"Mean gap {gap:.3f}; the intervals of {holding}")


def rate(flags: Sequence[bool], subjects: Sequence[str]) -> str:
    """A count, with its share and a 95% interval by subject."""
    within = interval(list(flags), list(subjects))
    if not within:
        return "0 of 0"
    return "{} of {}, {:.1%} ({:.1%} to {:.1%})".format(sum(flags), len(flags), np.mean(flags), *within)
