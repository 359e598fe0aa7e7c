"""The default method, `dbn`: a network of graded, hidden levels, each seen through a learnt score.

A node is the walker's own level on one score. A slice's score is a noisy reading of it, and so soft
evidence. The level mostly stays as it was in the slice before, so further steps tell more about the
walker, but never more about the gait type than the level itself does: a long walk is not overconfident.

The tables come from the scores of people whom the scorer never saw, which is what a site will show it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gait.errors import InputError
from gait.evidence import GAITS, Features, Gait
from gait.methods.features import TRACKING_NOISE, VIEW, LabelledWalk, is_from_joints, opposite
from gait.methods.layered import LayeredScorer, fit_layered
from gait.methods.model import Header
from gait.methods.network_model import NetworkModel
from gait.methods.normal_range import NormalRange, fit_range, with_distance
from gait.methods.scores import MOST_REASONS, Scorer, Slices, fit_scorer, questions
from gait.network import Likelihoods, Network, Node, Table

_LEVELS = 15
_CHANGE_PER_SLICE = 0.005
_EVEN_SHARE = 0.2
"""The share of each table spread over all levels, for walkers unlike any in training."""
_TAIL_DEGREES = 6.0
"""Readings follow Student's t, so that one bad stride is outvoted."""
_OVERLAP = 2.0
"""Each step is in two slices, so a slice is worth half a reading."""
_LAYERED_OVERLAP = 0.6
"""Chosen for calibration on strangers' short walks, whose level is itself a mean of a few slices."""
_INNER_FOLDS = 5
_WALKS_FOR_LAYERS = 1500
_MOST_EXPERIENCE = 50.0
_MOST_CORRECTED = 1.5
"""Beyond this much excess tracking noise, its bias is no longer linear; the reading just counts less."""
_LEAST_KNOWN = 0.5
"""A slice with a smaller share of its features gives no evidence. Any view of joints hides half of them."""
_LEAST_SLOPE = 0.5
"""In logits over a node's whole range."""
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


@dataclass(frozen=True)
class GradedReader:
    scorer: Scorer
    levels: np.ndarray
    """(scores, levels): the score that each state stands for."""
    noise: np.ndarray
    """(scores,): how far a slice's score strays from the walker's level."""
    usual_tracking_noise: float
    tracking_bias: np.ndarray
    """(scores,): what each multiple of the usual tracking noise, beyond the first, adds to a normal walk."""
    normal_range: NormalRange | None = None

    def read(self, features: Features) -> Likelihoods:
        pairs = self.scorer.pairs(features)
        if np.isnan(pairs).mean() > 1 - _LEAST_KNOWN * (0.5 if is_from_joints(features) else 1):
            return {}
        excess = _excess_noise(features, self.usual_tracking_noise)
        scores = self.scorer.scores(pairs) - self.tracking_bias * min(excess, _MOST_CORRECTED)
        if self.normal_range:
            scores = with_distance(scores, list(self.scorer.weights), self.normal_range.logit(features))
        scores = np.clip(scores, self.levels[:, 0], self.levels[:, -1])
        distance = (scores[:, None] - self.levels) / (self.noise[:, None] * (1 + max(excess, 0.0)))
        likelihoods = (1 + distance**2 / _TAIL_DEGREES) ** (-(_TAIL_DEGREES + 1) / 2)
        return dict(zip(self.scorer.weights, likelihoods, strict=True))

    def explain(self, typical: Features) -> list[str]:
        far = self.normal_range.explain(typical) if self.normal_range else []
        return list(dict.fromkeys(far + self.scorer.explain(typical)))[:MOST_REASONS]

    def to_dict(self) -> dict[str, Any]:
        return {
            "scorer": self.scorer.to_dict(),
            "levels": self.levels.tolist(),
            "noise": self.noise.tolist(),
            "usual_tracking_noise": self.usual_tracking_noise,
            "tracking_bias": self.tracking_bias.tolist(),
        } | ({"normal_range": self.normal_range.to_dict()} if self.normal_range else {})


def _excess_noise(features: Features, usual: float) -> float:
    return features.get(TRACKING_NOISE, usual) / usual - 1 if usual else 0.0


def restore(header: Header, parameters: dict[str, Any]) -> NetworkModel:
    stored = parameters["reader"]
    levels, noise, bias = (np.array(stored[key], float) for key in ("levels", "noise", "tracking_bias"))
    scorer = (LayeredScorer if "hidden" in stored["scorer"] else Scorer).from_dict(stored["scorer"])
    normal_range = NormalRange.from_dict(stored["normal_range"]) if "normal_range" in stored else None
    reader = GradedReader(scorer, levels, noise, stored["usual_tracking_noise"], bias, normal_range)
    model = NetworkModel.restore(header, reader, parameters)
    # Parts that do not fit together must fail now, and not in the middle of a walk.
    evidence = reader.read({side: 0.0 for name in reader.scorer.names for side in (name, opposite(name))})
    states = {node.name: len(node.states) for node in model.network.nodes}
    if {name: np.isfinite(seen).sum() for name, seen in evidence.items()} != states:
        raise ValueError("its scores do not match its nodes")
    return model


def fit(header: Header, walks: list[LabelledWalk]) -> NetworkModel:
    fit_scores: Callable[[Slices], Scorer] = fit_scorer
    unheeded: tuple[str, ...] = ()
    many = len(walks) >= _WALKS_FOR_LAYERS
    if many and header.route == "skeleton":
        fit_scores = fit_layered
    if is_from_joints(walks[0].slices[0]):
        # Noise and view tell where a few walks were filmed, and so perhaps their label.
        fit_scores, unheeded = (
            (fit_layered, (TRACKING_NOISE,)) if many else (fit_scorer, (TRACKING_NOISE, VIEW))
        )
    slices = Slices.of(walks, unheeded)
    if not slices.names:
        raise InputError("the walks have no features to learn from; select at least one")
    scorer = fit_scores(slices)
    scores = _scores_of_strangers(slices, np.array([walk.subject for walk in walks]), scorer, fit_scores)
    usual, bias, added = _tracking_bias(walks, scores, slices.label == "normal", list(scorer.weights))
    scores -= added
    normal_range = fit_range(walks) if header.route == "skeleton" and "other_abnormal" in header.gaits else None
    if normal_range:
        outside = np.array([normal_range.logit(features) for walk in walks for features in walk.slices])
        scores = with_distance(scores, list(scorer.weights), outside)
    means = np.array([scores[slices.walk == i].mean(axis=0) for i in range(len(walks))])
    scatter = ((scores - means[slices.walk]) ** 2).sum(axis=0) / max(len(scores) - len(walks), 1)
    asked = questions(np.array([walk.label for walk in walks]))
    levels = []
    tables: dict[str, Table] = {}
    for name, column in zip(scorer.weights, means.T, strict=True):
        rows, yes = asked[name]
        values, yes = column[rows], yes[rows]
        if name == "side":
            values, yes = np.concatenate([values, -values]), np.concatenate([yes, ~yes])
        low, high = np.percentile(values, [1, 99])
        levels.append(np.linspace(low - 1e-6, high + 1e-6, _LEVELS))
        tables |= _tables(name, levels[-1], values, yes)
    noise = np.maximum(
        np.sqrt((_LAYERED_OVERLAP if fit_scores is fit_layered else _OVERLAP) * scatter),
        np.diff(levels)[:, 0],
    )
    nodes = tuple(Node(name, _state_names(name, tables[name]), remembers=True) for name in scorer.weights)
    return NetworkModel(
        header, GradedReader(scorer, np.array(levels), noise, usual, bias, normal_range), Network(nodes, tables)
    )


def _scores_of_strangers(
    slices: Slices, subjects: np.ndarray, scorer: Scorer, fit_scores: Callable[[Slices], Scorer]
) -> np.ndarray:
    """Each slice's scores from a scorer fitted without its subject, wherever the others have every class."""
    folds = np.unique(subjects, return_inverse=True)[1][slices.walk] % _INNER_FOLDS
    scores = scorer.scores(slices.pairs)
    for fold in np.unique(folds):
        rest = slices.where(folds != fold)
        if list(questions(rest.label)) == list(scorer.weights):
            scores[folds == fold] = fit_scores(rest).scores(slices.pairs[folds == fold])
    return scores


def _tracking_bias(
    walks: list[LabelledWalk], scores: np.ndarray, normal: np.ndarray, names: list[str]
) -> tuple[float, np.ndarray, np.ndarray]:
    """Bad tracking looks like uneven walking. Returns the usual noise, its slope and each slice's bias."""
    slices = [features for walk in walks for features in walk.slices]
    usual = float(np.median([features.get(TRACKING_NOISE, 0.0) for features in slices]))
    excess = np.minimum([_excess_noise(features, usual) for features in slices], _MOST_CORRECTED)
    spread = excess[normal] - excess[normal].mean()
    slopes = spread @ scores[normal] / (spread @ spread + 1)
    bias = np.maximum(slopes, 0) * [name == "abnormality" for name in names]
    return usual, bias, np.outer(excess, bias)


def _tables(name: str, levels: np.ndarray, values: np.ndarray, yes: np.ndarray) -> dict[str, Table]:
    """P(level | gait) by Bayes' rule from P(level) and a logistic P(yes | level), which keeps it monotone."""
    weight = 0.5 / np.where(yes, yes.sum(), (~yes).sum())
    levels_apart = (np.clip(values, levels[0], levels[-1])[:, None] - levels) / np.diff(levels)[0]
    nearness = np.exp(-0.5 * levels_apart**2)
    nearness /= nearness.sum(axis=1, keepdims=True)
    marginal = (1 - _EVEN_SHARE) * weight @ nearness + _EVEN_SHARE / _LEVELS
    if name == "abnormality":
        mild = (np.median(values[~yes]) + values[yes]) / 2
        weight = np.concatenate([weight * np.where(yes, 1 - _MILD_WEIGHT, 1), weight[yes] * _MILD_WEIGHT])
        values, yes = np.concatenate([values, mild]), np.concatenate([yes, yes[yes]])
    chance = _logistic(levels, values, yes, weight)
    high, low = (marginal * p / (marginal @ p) for p in (chance, 1 - chance))
    for_high, for_low = _ANSWERS[name]
    neutral = np.average([high, low], axis=0, weights=[len(for_high), len(for_low)])
    first = np.array([high if g in for_high else low if g in for_low else neutral for g in GAITS])
    later = (1 - _CHANGE_PER_SLICE) * np.eye(_LEVELS) + _CHANGE_PER_SLICE * first[:, None]
    experience = min(float(len(values)), _MOST_EXPERIENCE)
    return {
        name: Table(first, np.full(first.shape[:-1], experience)),
        f"{name}_next": Table(later, np.full(later.shape[:-1], 1 / _CHANGE_PER_SLICE)),
    }


def _state_names(name: str, table: Table) -> tuple[str, ...]:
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
        *(f"{for_high}_{k + 1}" for k in range(_LEVELS - lows - even)),
    )


def _logistic(levels: np.ndarray, values: np.ndarray, yes: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Platt scaling: the targets stop short of 0 and 1 by what so few walks can show."""
    from sklearn.linear_model import LogisticRegression

    target = np.where(yes, (yes.sum() + 1) / (yes.sum() + 2), 1 / ((~yes).sum() + 2))
    weights = np.concatenate([weight * target, weight * (1 - target)]) * len(values)
    fit = LogisticRegression(C=100.0, tol=1e-8, solver="newton-cholesky")
    fit.fit(np.tile(values, 2)[:, None], np.repeat([True, False], len(values)), weights)
    # A score that strangers happen to reverse is weak, not backwards.
    slope = max(fit.coef_[0, 0], _LEAST_SLOPE / np.ptp(levels))
    logit = slope * (levels - weight @ values) + fit.decision_function([[weight @ values]])
    return 1 / (1 + np.exp(-np.clip(logit, -_SUREST_LOGIT, _SUREST_LOGIT)))
