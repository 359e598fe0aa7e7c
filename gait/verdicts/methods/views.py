"""Adds what other cameras saw of a walk to one camera's verdict, by Bayes' rule for independent views."""

from collections.abc import Sequence

import numpy as np

from gaitwatch.gait.evidence import GAITS, Gait
from gaitwatch.gait.verdicts.methods.model import Filter

View = dict[Gait, float]
"""One camera's probabilities at even prior odds, so that their odds are its likelihood ratios."""

_MOST_AGAINST = 3.0
"""The factor by which another view may lower the odds of an abnormal gait. It may not show what is wrong."""
_MOST_ON_THE_KIND = 3.0
"""The factor by which it may favour one abnormal gait. Views often differ on the side of a plain limp."""
_LEAST_PROBABILITY = 1e-12


def view_of(walk: Filter) -> View:
    return walk.probabilities(0.5)


def combined(own: dict[Gait, float], others: Sequence[View]) -> dict[Gait, float]:
    """A gait to which `own` gives no chance stays at 0."""
    if not others:
        return own
    normal, abnormal = max(own["normal"], _LEAST_PROBABILITY), np.array([own[gait] for gait in GAITS[1:]])
    for view in others:
        kinds = np.maximum([view[gait] for gait in GAITS[1:]], _LEAST_PROBABILITY)
        ratio = max(kinds.sum() / max(view["normal"], _LEAST_PROBABILITY), 1 / _MOST_AGAINST)
        favoured = abnormal * np.clip(kinds / kinds.mean(), 1 / _MOST_ON_THE_KIND, _MOST_ON_THE_KIND)
        abnormal = ratio * favoured * abnormal.sum() / (favoured.sum() or 1)
    odds = np.append(normal, abnormal)
    return dict(zip(GAITS, (odds / odds.sum()).tolist(), strict=True))
