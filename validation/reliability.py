"""A reliability table: of the walks given about some probability, the share for which it came true."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gaitwatch.gait.verdicts.methods.evaluation import interval
from validation.figures import Figure, amount, count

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


def calibration(stated: Sequence[float], truth: Sequence[bool], subjects: Sequence[str]) -> Iterator[Figure]:
    """Every band has a figure, though it may be empty, so that the table keeps its shape."""
    bands = np.digitize(stated, EDGES[1:-1])
    for band, (low, high) in enumerate(pairwise(EDGES)):
        chosen = bands == band
        title = f"Stated {100 * low:.0f}–{high:.0%}"
        yield count("Not normal", title, np.array(truth)[chosen], "", np.array(subjects)[chosen])
    gap = sum(abs(row.stated * row.walks - row.true) for row in rows(stated, truth, subjects)) / len(stated)
    yield amount("Not normal", "Mean gap", gap, "lower", 2)
