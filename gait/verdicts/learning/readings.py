"""A walk as one network reads it. Reading is the slow part, and no lesson changes it, so it is done once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.dbn import Belief, Likelihoods, Network
from gaitwatch.gait.verdicts.methods.catalogue import name_by_digest
from gaitwatch.gait.verdicts.methods.fused import FusedModel
from gaitwatch.gait.verdicts.methods.model import Header, Model
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

ABNORMALITY = "abnormality"
PLAIN = math.log(3)  # a gait is plainly abnormal if its odds are three times those at which it would alert
_CHANGE_PER_SLICE = 0.005  # the chance that a level changes, as in the shipped tables
_LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class Reading:
    evidence: list[Likelihoods]
    levels: dict[str, np.ndarray]
    """For each graded node, how well each level explains the whole walk. Each sums to 1."""
    worst: np.ndarray
    """The same for the abnormality, at the slice where the walk came nearest to alerting."""
    peak: float
    """`peak_of` the walk under the untaught tables."""

    def level(self, node: str = ABNORMALITY) -> float:
        return float(self.levels[node] @ np.arange(len(self.levels[node])))


def parts(model: Model) -> dict[str, Model]:
    """By what they read: `outline`, `joints` or `skeleton`."""
    if isinstance(model, FusedModel):
        return {name: part for name in ("outline", "joints") if (part := getattr(model, name))}
    return {"outline" if model.route == "camera" else "skeleton": model}


def networks(model: Model) -> dict[str, NetworkModel]:
    """The parts that can learn."""
    return {name: part for name, part in parts(model).items() if isinstance(part, NetworkModel)}


def with_parts(model: Model, new: Mapping[str, Model]) -> Model:
    merged = parts(model) | dict(new)
    if isinstance(model, FusedModel):
        return FusedModel(merged.get("outline"), merged.get("joints"))
    return next(iter(merged.values()))


def with_network(model: NetworkModel, network: Network, **header: Any) -> NetworkModel:
    return NetworkModel(model.header.model_copy(update=header), model.reader, network)


def renamed(model: Model, **header: Any) -> Model:
    """As a new model, to be saved: each network is named by its content. `header` holds for all of them."""
    new = {
        name: name_by_digest(with_network(part, part.network, **header))
        for name, part in networks(model).items()
    }
    return with_parts(model, new)


def is_graded(model: NetworkModel) -> bool:
    return ABNORMALITY in model.network.tables


def reads(model: NetworkModel, slices: Iterable[Features]) -> bool:
    return any(model.reader.read(features) for features in slices)


def read(model: NetworkModel, slices: Iterable[Features]) -> Reading | None:
    """None if the walk has no slice of this model's kind."""
    evidence = [seen for features in slices if (seen := model.reader.read(features))]
    if not evidence:
        return None
    peak = peak_of(model.header, model.network, evidence)
    if not is_graded(model):
        return Reading(evidence, {}, np.ones(1), peak)
    courses = {node.name: _filtered(node.name, len(node.states), evidence) for node in model.network.nodes}
    judged = courses[ABNORMALITY][min(model.min_slices, len(evidence)) - 1 :]
    normal, *others = model.network.tables[ABNORMALITY].probabilities
    worst = judged[np.argmax(judged @ np.mean(others, axis=0) / (judged @ normal))]
    return Reading(evidence, {name: course[-1] for name, course in courses.items()}, worst, peak)


def peak_of(header: Header, network: Network, evidence: list[Likelihoods]) -> float:
    """The highest log likelihood ratio against a normal gait, of the slices at which the walk may alert."""
    belief, even, least = Belief(network), header.prior(0.5), 1.0
    for count, seen in enumerate(evidence, 1):
        belief.update(seen)
        if count >= header.min_slices:
            least = min(least, belief.posterior(even)[0])
    return -_logit(least)


def alert_peak(header: Header, threshold: float | None = None, limp_rate: float | None = None) -> float:
    """The peak at which a walk alerts. A setting left as None takes the model's own."""
    return _logit(threshold or header.alert_threshold) - _logit(limp_rate or header.limp_rate)


def _filtered(node: str, size: int, evidence: list[Likelihoods]) -> np.ndarray:
    """(slices, levels): the level after each slice, from an even start."""
    course, level = [], np.full(size, 1 / size)
    for seen in evidence:
        level = ((1 - _CHANGE_PER_SLICE) * level + _CHANGE_PER_SLICE / size) * seen.get(node, 1.0)
        course.append(level := level / level.sum())
    return np.array(course)


def _logit(probability: float) -> float:
    return math.log(max(probability, _LEAST_PROBABILITY) / max(1 - probability, _LEAST_PROBABILITY))
