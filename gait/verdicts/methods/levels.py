"""The tables of a graded node: how its level depends on the gait type, and on itself a slice before."""

import numpy as np

from gaitwatch.gait.evidence import GAITS, Gait
from gaitwatch.gait.verdicts.dbn import Table

LEVELS = 15
_CHANGE_PER_SLICE = 0.005
_EVEN_SHARE = 0.2  # the share of each table spread over all levels, for walkers unlike any in training
_MOST_EXPERIENCE = 250.0
"""The walks that stand behind one row. Thousands of altered copies come from about this many."""
_TAIL_DEGREES = 6.0  # readings follow Student's t, so that one bad stride is outvoted
_LEAST_SLOPE = 0.5  # in logits over a node's whole range
_SUREST_LOGIT = 9.0
_BORDERLINE = 1e-3
_MILD_WEIGHT = 0.3
"""Labelled limps are plainer than real ones, so this share of each counts as one only half as abnormal."""
_ANSWER_WORDS = {"side": ("left", "right"), "abnormality": ("abnormal", "normal"), "kind": ("limp", "other")}
_ANSWERS: dict[str, tuple[tuple[Gait, ...], tuple[Gait, ...]]] = {
    "side": (("left_limp",), ("right_limp",)),
    "abnormality": (GAITS[1:], ("normal",)),
    "kind": (("left_limp", "right_limp"), ("other_abnormal",)),
}
"""The gait types that a high score speaks for, and those that a low one does. The rest get no evidence."""


def likelihoods(distances: np.ndarray) -> np.ndarray:
    """Of a reading, given levels that lie so many times its noise away."""
    return (1 + distances**2 / _TAIL_DEGREES) ** (-(_TAIL_DEGREES + 1) / 2)


def tables_of(
    name: str, levels: np.ndarray, values: np.ndarray, yes: np.ndarray, change: float = _CHANGE_PER_SLICE
) -> dict[str, Table]:
    """P(level | gait) by Bayes' rule from P(level) and a logistic P(yes | level), which keeps it monotone.

    `change` is the chance that a walker's level is drawn anew at a slice.
    """
    if name == "side":  # a mirror turns it over
        values, yes = np.concatenate([values, -values]), np.concatenate([yes, ~yes])
    weight = 0.5 / np.where(yes, yes.sum(), (~yes).sum())
    levels_apart = (np.clip(values, levels[0], levels[-1])[:, None] - levels) / np.diff(levels)[0]
    nearness = np.exp(-0.5 * levels_apart**2)
    nearness /= nearness.sum(axis=1, keepdims=True)
    marginal = (1 - _EVEN_SHARE) * weight @ nearness + _EVEN_SHARE / LEVELS
    if name == "abnormality":
        mild = (np.median(values[~yes]) + values[yes]) / 2
        weight = np.concatenate([weight * np.where(yes, 1 - _MILD_WEIGHT, 1), weight[yes] * _MILD_WEIGHT])
        values, yes = np.concatenate([values, mild]), np.concatenate([yes, yes[yes]])
    chance = _logistic(levels, values, yes, weight)
    high, low = (marginal * p / (marginal @ p) for p in (chance, 1 - chance))
    for_high, for_low = _ANSWERS[name]
    neutral = np.average([high, low], axis=0, weights=[len(for_high), len(for_low)])
    first = np.array([high if g in for_high else low if g in for_low else neutral for g in GAITS])
    later = (1 - change) * np.eye(LEVELS) + change * first[:, None]
    experience = min(float(len(values)), _MOST_EXPERIENCE)
    return {
        name: Table(first, np.full(first.shape[:-1], experience)),
        f"{name}_next": Table(later, np.full(later.shape[:-1], 1 / change)),
    }


def state_names(name: str, table: Table) -> tuple[str, ...]:
    """Each level is named for the answer that it favours, and numbered outward from the borderline."""
    high, low = (table.probabilities[GAITS.index(gaits[0])] for gaits in _ANSWERS[name])
    for_high, for_low = _ANSWER_WORDS[name]
    lows, even = (
        int(np.sum(high < low * (1 - _BORDERLINE))),
        int(np.sum(np.abs(high / low - 1) <= _BORDERLINE)),
    )
    return (
        *(f"{for_low}_{k}" for k in range(lows, 0, -1)),
        *(f"borderline_{k + 1}" for k in range(even)),
        *(f"{for_high}_{k + 1}" for k in range(LEVELS - lows - even)),
    )


def _logistic(levels: np.ndarray, values: np.ndarray, yes: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Platt scaling (Platt 1999): the targets stop short of 0 and 1 by what so few walks can show."""
    from sklearn.linear_model import LogisticRegression

    target = np.where(yes, (yes.sum() + 1) / (yes.sum() + 2), 1 / ((~yes).sum() + 2))
    weights = np.concatenate([weight * target, weight * (1 - target)]) * len(values)
    fit = LogisticRegression(C=100.0, tol=1e-8, solver="newton-cholesky")
    fit.fit(np.tile(values, 2)[:, None], np.repeat([True, False], len(values)), weights)
    # A score that strangers happen to reverse is weak, not backwards.
    slope = max(fit.coef_[0, 0], _LEAST_SLOPE / np.ptp(levels))
    logit = slope * (levels - weight @ values) + fit.decision_function([[weight @ values]])
    return 1 / (1 + np.exp(-np.clip(logit, -_SUREST_LOGIT, _SUREST_LOGIT)))
