"""The default method, `dbn`: a network of graded, hidden levels, each seen through a learnt score.

A node is the walker's own level on one score. A slice's score is a noisy reading of it, and so soft
evidence. The level mostly stays as it was in the slice before, so further steps tell more about the
walker, but never more about the gait type than the level itself does: a long walk is not overconfident.

The tables come from the scores of people whom the scorer never saw, which is what a site will show it.
The network and its learning follow Kozlow, Abid and Yanushkevich 2018, whose nodes have two or three states.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.dbn import Likelihoods, Network, Node, Table
from gaitwatch.gait.verdicts.methods import movement
from gaitwatch.gait.verdicts.methods.architectures import Architecture, choose_architecture
from gaitwatch.gait.verdicts.methods.blended import BlendedScorer
from gaitwatch.gait.verdicts.methods.features import TRACKING_NOISE, LabelledWalk, is_from_joints, opposite
from gaitwatch.gait.verdicts.methods.levels import LEVELS, likelihoods, state_names, tables_of
from gaitwatch.gait.verdicts.methods.mlp import MlpScorer
from gaitwatch.gait.verdicts.methods.model import Header
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel
from gaitwatch.gait.verdicts.methods.normal_range import NormalRange, fit_range, with_distance
from gaitwatch.gait.verdicts.methods.scores import Scorer, TrainingSlices, binary_targets

_INNER_FOLDS = 5  # by subject
_MOST_CORRECTED = 1.5  # excess tracking noise, beyond which its bias is not linear; the reading counts less
_LEAST_KNOWN = 0.5  # share of a slice's features, or it gives no evidence; any view of joints hides half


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
        return dict(zip(self.scorer.weights, likelihoods(distance), strict=True))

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
    if "movement_network" in stored:
        return movement.restore(header, parameters)
    levels, noise, bias = (np.array(stored[key], float) for key in ("levels", "noise", "tracking_bias"))
    kept = stored["scorer"]
    kind = BlendedScorer if "layered" in kept else MlpScorer if "hidden" in kept else Scorer
    normal_range = NormalRange.from_dict(stored["normal_range"]) if "normal_range" in stored else None
    scorer, usual = kind.from_dict(kept), stored["usual_tracking_noise"]
    reader = GradedReader(scorer, levels, noise, usual, bias, normal_range)
    model = NetworkModel.restore(header, reader, parameters)
    # Parts that do not fit together must fail now, and not in the middle of a walk.
    evidence = reader.read({side: 0.0 for name in reader.scorer.names for side in (name, opposite(name))})
    states = {node.name: len(node.states) for node in model.network.nodes}
    if {name: np.isfinite(seen).sum() for name, seen in evidence.items()} != states:
        raise ValueError("its scores do not match its nodes")
    return model


def fit(header: Header, walks: list[LabelledWalk]) -> NetworkModel:
    architecture = choose_architecture(header.route, walks)
    slices = TrainingSlices.of(walks, architecture.unused)
    if not slices.names:
        raise InputError("the walks have no features to learn from; select at least one")
    scorer = architecture.fit(slices)
    people = np.unique([walk.subject for walk in walks], return_inverse=True)[1]
    scores = _out_of_fold_scores(slices, people, scorer, architecture)
    groups = people[slices.walk] if architecture.bias_by_person else np.zeros_like(slices.walk)
    usual, bias, added = _tracking_bias(walks, scores, slices.label == "normal", groups, list(scorer.weights))
    scores -= added
    has_range = header.route == "skeleton" and "other_abnormal" in header.gaits
    normal_range = fit_range(walks) if has_range else None
    if normal_range:
        outside = np.array([normal_range.logit(features) for walk in walks for features in walk.slices])
        scores = with_distance(scores, list(scorer.weights), outside)
    means = np.array([scores[slices.walk == i].mean(axis=0) for i in range(len(walks))])
    scatter = ((scores - means[slices.walk]) ** 2).sum(axis=0) / max(len(scores) - len(walks), 1)
    asked = binary_targets(np.array([walk.label for walk in walks]))
    levels = []
    tables: dict[str, Table] = {}
    for name, column in zip(scorer.weights, means.T, strict=True):
        rows, yes = asked[name]
        values, yes = column[rows], yes[rows]
        low, high = np.percentile(np.concatenate([values, -values]) if name == "side" else values, [1, 99])
        levels.append(np.linspace(low - 1e-6, high + 1e-6, LEVELS))
        tables |= tables_of(name, levels[-1], values, yes)
    noise = np.maximum(np.sqrt(architecture.overlap * scatter), np.diff(levels)[:, 0])
    nodes = tuple(Node(name, state_names(name, tables[name]), remembers=True) for name in scorer.weights)
    reader = GradedReader(scorer, np.array(levels), noise, usual, bias, normal_range)
    return NetworkModel(header, reader, Network(nodes, tables))


def _out_of_fold_scores(
    slices: TrainingSlices, people: np.ndarray, scorer: Scorer, architecture: Architecture
) -> np.ndarray:
    """Each slice's scores from a scorer fitted without its subject, wherever the others have every class."""
    folds = people[slices.walk] % _INNER_FOLDS
    scores = scorer.scores(slices.pairs)
    for fold in np.unique(folds):
        rest = slices.where(folds != fold)
        if list(binary_targets(rest.label)) == list(scorer.weights):
            scores[folds == fold] = architecture.fit(rest).scores(slices.pairs[folds == fold])
    return scores


def _tracking_bias(
    walks: list[LabelledWalk], scores: np.ndarray, normal: np.ndarray, groups: np.ndarray, names: list[str]
) -> tuple[float, np.ndarray, np.ndarray]:
    """Bad tracking looks like uneven walking. Returns the usual noise, its slope and each slice's bias."""
    slices = [features for walk in walks for features in walk.slices]
    usual = float(np.median([features.get(TRACKING_NOISE, 0.0) for features in slices]))
    excess = np.minimum([_excess_noise(features, usual) for features in slices], _MOST_CORRECTED)
    group = np.unique(groups[normal], return_inverse=True)[1]
    spread = excess[normal] - (np.bincount(group, excess[normal]) / np.bincount(group))[group]
    slopes = spread @ scores[normal] / (spread @ spread + 1)
    bias = np.maximum(slopes, 0) * [name == "abnormality" for name in names]
    return usual, bias, np.outer(excess, bias)
