"""The default method, `dbn`: a network of graded, hidden levels, each seen through a learnt score.

A node is the walker's own level on one score. A slice's score is a noisy reading of it, and so soft
evidence. The level mostly stays as it was in the slice before, so further steps tell more about the
walker, but never more about the gait type than the level itself does: a long walk is not overconfident.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gait.evidence import GAITS, Features
from gait.methods.features import LabelledWalk
from gait.methods.model import Header
from gait.methods.network_model import NetworkModel
from gait.methods.scores import Scorer, fit_scorer
from gait.network import Likelihoods, Network, Node, Table

_LEVELS = 15
_CHANGE_PER_SLICE = 0.01
_FLOOR = 0.01
_TAIL_DEGREES = 4.0
_OVERLAP = 2.0
_INNER_FOLDS = 5
_MOST_EXPERIENCE = 50.0


@dataclass(frozen=True)
class GradedReader:
    scorer: Scorer
    levels: np.ndarray
    """(scores, levels): the score that each state stands for."""
    noise: np.ndarray

    def read(self, features: Features) -> Likelihoods:
        scores = np.clip(self.scorer([features]).T, self.levels[:, :1], self.levels[:, -1:])
        distance = (scores - self.levels) / self.noise[:, None]
        likelihoods = (1 + distance**2 / _TAIL_DEGREES) ** (-(_TAIL_DEGREES + 1) / 2)
        return dict(zip(self.scorer.scores, likelihoods, strict=True))

    def explain(self, typical: Features) -> list[str]:
        return self.scorer.explain(typical)

    def to_dict(self) -> dict[str, Any]:
        return {"scorer": self.scorer.to_dict(), "levels": self.levels.tolist(), "noise": self.noise.tolist()}


def restore(header: Header, parameters: dict[str, Any]) -> NetworkModel:
    stored = parameters["reader"]
    levels, noise = np.array(stored["levels"], float), np.array(stored["noise"], float)
    return NetworkModel.restore(
        header, GradedReader(Scorer.from_dict(stored["scorer"]), levels, noise), parameters
    )


def fit(header: Header, walks: list[LabelledWalk]) -> NetworkModel:
    scorer = fit_scorer(walks)
    scores = _scores_of_strangers(walks, scorer)
    labels = np.array([walk.label for walk in walks] + [walk.mirrored().label for walk in walks])
    means = np.array([s.mean(axis=0) for s in scores])
    low, high = np.percentile(means, [2, 98], axis=0)
    levels = np.linspace(low, high, _LEVELS).T
    spacing = (high - low) / (_LEVELS - 1) + 1e-6
    scatter = sum(((s - s.mean(axis=0)) ** 2).sum(axis=0) for s in scores)
    noise = np.maximum(np.sqrt(_OVERLAP * scatter / max(sum(len(s) - 1 for s in scores), 1)), spacing)
    tables = {}
    for i, name in enumerate(scorer.scores):
        first = np.full((len(GAITS), _LEVELS), 1 / _LEVELS)
        for row, gait in zip(first, GAITS, strict=True):
            if gait in labels:
                values = np.clip(means[labels == gait, i], low[i], high[i])
                density = np.exp(-0.5 * ((values[:, None] - levels[i]) / (0.7 * spacing[i])) ** 2).sum(axis=0)
                row[:] = (1 - _FLOOR) * density / density.sum() + _FLOOR / _LEVELS
        later = (1 - _CHANGE_PER_SLICE) * np.eye(_LEVELS) + _CHANGE_PER_SLICE * first[:, None]
        experience = np.clip([np.sum(labels == gait) / 2 for gait in GAITS], 1, _MOST_EXPERIENCE)
        tables[name] = Table(first, experience)
        tables[f"{name}_next"] = Table(later, np.full(later.shape[:-1], _MOST_EXPERIENCE))
    states = tuple(f"level_{level}" for level in range(_LEVELS))
    nodes = tuple(Node(name, states, remembers=True) for name in scorer.scores)
    return NetworkModel(header, GradedReader(scorer, levels, noise), Network(nodes, tables))


def _scores_of_strangers(walks: list[LabelledWalk], scorer: Scorer) -> list[np.ndarray]:
    """Each walk's scores, then each mirror image's, from a scorer that never saw the subject."""
    folds = {subject: i % _INNER_FOLDS for i, subject in enumerate(sorted({walk.subject for walk in walks}))}
    scorers = {}
    for fold in set(folds.values()):
        rest = [walk for walk in walks if folds[walk.subject] != fold]
        other = fit_scorer(rest) if len({walk.label == "normal" for walk in rest}) == 2 else scorer
        scorers[fold] = other if other.scores == scorer.scores else scorer
    return [scorers[folds[w.subject]](w.slices) for w in walks + [walk.mirrored() for walk in walks]]
