"""What a part measures: figures, each already rounded as the table will hold it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from gaitwatch.gait.verdicts.methods.evaluation import interval

Better = Literal["higher", "lower", ""]
"""Empty for a figure that only describes."""
_RESAMPLES = 2000


class Figure(NamedTuple):
    row: str
    column: str
    value: str
    total: str
    """For a count, what it is out of."""
    interval: str
    """95%, of a count's share or of a value."""
    better: Better

    def __str__(self) -> str:
        if self.value == "nan" or self.total == "0":
            return "–"
        counted = f"{self.value} of {self.total}" if self.total else self.value
        return f"{counted} ({self.interval})" if self.interval else counted


def count(
    row: str, column: str, flags: Iterable[object], better: Better, subjects: Iterable[str] | None = None
) -> Figure:
    """The interval is by subject. By default each flag is another subject's."""
    hits = [bool(flag) for flag in flags]
    within = interval(hits, list(map(str, range(len(hits))) if subjects is None else subjects))
    digits = int(len(hits) >= 1000)
    text = f"{100 * within[0]:.{digits}f}–{within[1]:.{digits}%}" if within else ""
    return Figure(row, column, str(sum(hits)), str(len(hits)), text, better)


def amount(row: str, column: str, value: float, better: Better, digits: int = 0) -> Figure:
    return Figure(row, column, f"{value:.{digits}f}", "", "", better)


def mean_error(
    row: str, column: str, errors: Iterable[float], digits: int, subjects: Iterable[str] | None = None
) -> Figure:
    """The mean size of the errors, with a bootstrap over subjects."""
    sizes = np.abs(list(errors))
    if not len(sizes):
        return amount(row, column, np.nan, "lower")
    person = np.unique(range(len(sizes)) if subjects is None else list(subjects), return_inverse=True)[1]
    sums, counts = np.bincount(person, sizes), np.bincount(person)
    draws = np.random.default_rng(0).integers(len(sums), size=(_RESAMPLES, len(sums)))
    low, high = np.percentile(sums[draws].sum(axis=1) / counts[draws].sum(axis=1), [2.5, 97.5])
    figure = amount(row, column, sizes.mean(), "lower", digits)
    return figure._replace(interval=f"{low:.{digits}f}–{high:.{digits}f}")
