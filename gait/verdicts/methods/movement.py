"""The shipped model for keypoints: the movement network's log-odds, as evidence on the nodes of `graded`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.dbn import Likelihoods, Network, Node, Table
from gaitwatch.gait.verdicts.methods.features import LabelledWalk
from gaitwatch.gait.verdicts.methods.levels import LEVELS, likelihoods, state_names, tables_of
from gaitwatch.gait.verdicts.methods.model import Header, Model
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel
from gaitwatch.gait.verdicts.methods.scores import binary_targets
from gaitwatch.gait.walks.movement.features import (
    GAIT_FEATURES,
    SEEN_SHARE,
    SIGN_FEATURES,
    is_movement,
)

SCORES = ("side", "abnormality", "kind")
_SUREST_LOGIT = 6.0  # beyond this, logits scatter widely and say nothing more
_OVERLAP = 2.0  # windows overlap, so this many are worth one independent reading
_FILL_POWER = 6
"""A window's weight is its share of seen frames to this power. A limp shows only when a stride repeats."""
_CHANGE_PER_WINDOW = 1e-4
"""One spell of bad tracking spoils six windows in a row, and must not outvote a long, normal walk."""
_LEVELS = np.linspace(-_SUREST_LOGIT, _SUREST_LOGIT, LEVELS)


def scores_of(features: Features) -> np.ndarray:
    """In the order of `SCORES`."""
    normal, left, right, other = (features[name] for name in GAIT_FEATURES)
    limp = np.logaddexp(left, right)
    return np.clip([left - right, np.logaddexp(limp, other) - normal, limp - other], _LEVELS[0], _LEVELS[-1])


def mean_scores(walk: LabelledWalk) -> np.ndarray:
    weights = [features[SEEN_SHARE] ** _FILL_POWER for features in walk.slices]
    return np.average([*map(scores_of, walk.slices)], axis=0, weights=weights)


def sign_shares(typical: Features) -> dict[str, float]:
    """Likeliest first."""
    shares = {sign: typical.get(name, 0.0) for sign, name in SIGN_FEATURES.items()}
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


@dataclass(frozen=True)
class MovementReader:
    network: str
    """A digest of the network that the tables were fitted to, so that the model's name covers it too."""
    noise: np.ndarray
    """For each score: how far a whole window's strays from the walker's level."""

    def read(self, features: Features) -> Likelihoods:
        """A window that is only partly filled, as a walk's first ones are, counts for less."""
        if not is_movement(features):
            return {}
        distances = (scores_of(features)[:, None] - _LEVELS) / self.noise[:, None]
        return dict(zip(SCORES, likelihoods(distances) ** features[SEEN_SHARE] ** _FILL_POWER, strict=True))

    def to_dict(self) -> dict[str, Any]:
        return {"movement_network": self.network, "noise": self.noise.tolist()}


def reads_movement(model: Model | None) -> bool:
    return isinstance(model, NetworkModel) and isinstance(model.reader, MovementReader)


def restore(header: Header, parameters: dict[str, Any]) -> NetworkModel:
    stored = parameters["reader"]
    reader = MovementReader(stored["movement_network"], np.array(stored["noise"], float).reshape(len(SCORES)))
    model = NetworkModel.restore(header, reader, parameters)
    if {node.name: len(node.states) for node in model.network.nodes} != dict.fromkeys(SCORES, LEVELS):
        raise ValueError("its scores do not match its nodes")
    return model


def fit(header: Header, walks: list[LabelledWalk], network: str) -> NetworkModel:
    """The tables, from walks that the network was not trained on."""
    means = [mean_scores(walk) for walk in walks]
    strays = [
        np.array([*map(scores_of, walk.slices)]) - mean for walk, mean in zip(walks, means, strict=True)
    ]
    scatter = (np.concatenate(strays) ** 2).sum(axis=0) / sum(len(each) - 1 for each in strays)
    asked = binary_targets(np.array([walk.label for walk in walks]))
    tables: dict[str, Table] = {}
    for name, column in zip(SCORES, np.array(means).T, strict=True):
        rows, yes = asked[name]
        tables |= tables_of(name, _LEVELS, column[rows], yes[rows], _CHANGE_PER_WINDOW)
    nodes = tuple(Node(name, state_names(name, tables[name]), remembers=True) for name in SCORES)
    return NetworkModel(header, MovementReader(network, np.sqrt(_OVERLAP * scatter)), Network(nodes, tables))
