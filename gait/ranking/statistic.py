"""The F-statistics of one parameter: Eq. 5 to 7 of Karg et al. (2013), and the classical Eq. 1 to 3.

A cell is one subject in one condition, the paper's (i, j), and holds that subject's strides.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gaitwatch.gait.ranking.hmm import OUTLIER_LOG_LIKELIHOOD, Hmm, Method, fit

Cell = list[np.ndarray]
DESCRIPTORS: dict[str, Callable[[np.ndarray], float]] = {
    "minimum": np.min,
    "mean": np.mean,
    "maximum": np.max,
    "range": np.ptp,
}

_LEAST_WITHIN = 1e-6
"""Identical subjects would make F infinite."""
_ROUNDING = 1e-9


class HmmStatistic:
    """Holds the HMMs that do not depend on the grouping, so that a permutation refits only the groups'.

    The paper does not say whether outliers count in the divergences. Here a stride is left out of them only
    if it is an outlier to its own subject's HMM: one that the overall HMM cannot explain is evidence.
    """

    def __init__(self, cells: Sequence[Cell], states: int, method: Method) -> None:
        self._fit = partial(fit, states=states, method=method)
        self._curves = [curve for cell in cells for curve in cell]
        self._cell = np.repeat(np.arange(len(cells)), [len(cell) for cell in cells])
        own = [self._fit(cell).log_likelihoods(cell) for cell in cells]
        sound = [each >= min(OUTLIER_LOG_LIKELIHOOD, each.max()) for each in own]
        self.outliers = int((~np.concatenate(sound)).sum())
        self._weights = np.concatenate([kept / kept.sum() for kept in sound]) / [*map(len, self._curves)]
        self._own = np.concatenate(own)
        self._overall = self._fit(self._curves).log_likelihoods(self._curves)

    def evaluate(self, groups: np.ndarray) -> tuple[float, dict[str, Hmm]]:
        """F and each group's HMM, given the group of each cell."""
        hmms, grouped = {}, np.empty(len(self._curves))
        for group in np.unique(groups).tolist():
            members = np.flatnonzero(groups[self._cell] == group)
            curves = [self._curves[member] for member in members]
            hmms[group] = self._fit(curves)
            grouped[members] = hmms[group].log_likelihoods(curves)
        within = self._weights @ np.abs(grouped - self._own) / max(len(groups) - len(hmms), 1)
        between = self._weights @ np.abs(self._overall - grouped) / max(len(hmms) - 1, 1)
        return float(between / max(within, _LEAST_WITHIN)), hmms


def classical_f(cells: Sequence[Cell], groups: np.ndarray) -> dict[str, float | None]:
    """For each descriptor, one-way F over the cells' means. None where it differs only between groups."""
    from scipy.stats import f_oneway

    rounding = _ROUNDING * max(np.abs(curve).max() for cell in cells for curve in cell)
    results: dict[str, float | None] = {}
    for name, describe in DESCRIPTORS.items():
        means = np.array([np.mean([describe(curve) for curve in cell]) for cell in cells])
        samples = [means[groups == group] for group in np.unique(groups)]
        if max(np.ptp(sample) for sample in samples) > rounding:
            results[name] = max(float(f_oneway(*samples).statistic), 0.0)
        else:
            results[name] = None if np.ptp(means) > rounding else 0.0
    return results


def shuffled_groups(subjects: np.ndarray, groups: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The cells' groups, dealt again in a way that the null hypothesis allows.

    A subject's conditions are shuffled among their own cells, and subjects with equally many cells exchange
    their sets of conditions. That is the paired test for a paired study, and the usual one otherwise.
    """
    cells_of = [np.flatnonzero(subjects == subject) for subject in np.unique(subjects)]
    shuffled = groups.copy()
    for size in sorted({len(cells) for cells in cells_of}):
        alike = np.array([cells for cells in cells_of if len(cells) == size])
        shuffled[alike] = rng.permuted(groups[rng.permutation(alike)], axis=1)
    return shuffled
