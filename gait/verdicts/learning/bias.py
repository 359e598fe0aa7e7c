"""A camera's own bias, from the many who pass it unlabelled. Nearly all of them are healthy.

It is counted in levels of abnormality, and only ever lowers a camera's scores: walkers who score below the
training's healthy ones are no reason to alert more.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.dbn import Network, Table
from gaitwatch.gait.verdicts.learning.readings import (
    ABNORMALITY,
    PLAIN,
    alert_peak,
    is_graded,
    networks,
    read,
    with_network,
    with_parts,
)
from gaitwatch.gait.verdicts.learning.tables import with_table
from gaitwatch.gait.verdicts.methods.model import Model
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

Biases = dict[str, dict[str, float]]
"""By source, then by the part of the model."""

MOST_LEVELS = 3.0
_STEP_LEVELS = 0.25
_LEAST_CHANGE_LEVELS = 0.5  # so that chance does not keep changing a bias
FEWEST_WALKS = 40
LATEST_WALKS = 500
RECENT_WALKS = 100
_QUANTILE = 0.85
"""False alerts come from the upper tail, and a wider spread should count as a higher median does."""
_MOST_ALERTING = 0.4  # where more than this share of walks alert, the walkers cannot be taken for healthy
_DRIFT_LEVELS = 1.0
_DRIFT_CHANCE = 1e-4


class WalkLevel(NamedTuple):
    level: float
    margin: float
    """How far its log odds passed the untaught model's threshold; negative if it did not alert."""


def walk_level(model: NetworkModel, slices: list[Features]) -> WalkLevel | None:
    """None unless the walk has enough of this model's slices to alert."""
    reading = read(model, slices) if is_graded(model) else None
    if reading is None or len(reading.evidence) < model.min_slices:
        return None
    return WalkLevel(reading.level(), reading.peak - alert_peak(model.header))


def too_many_alert(walks: Sequence[WalkLevel]) -> bool:
    return len(walks) >= FEWEST_WALKS and bool(np.mean([each.margin >= 0 for each in walks]) > _MOST_ALERTING)


def bias_of(network: Network, walks: Sequence[WalkLevel], before: float = 0.0) -> float:
    """Leaves out the plainly abnormal, so that a share of true limps is not taken for bias."""
    if len(walks) < FEWEST_WALKS:
        return before
    if too_many_alert(walks):
        return 0.0
    normal = network.tables[ABNORMALITY].probabilities[0]
    usual = np.interp(_QUANTILE, np.cumsum(normal), np.arange(len(normal)) + 0.5)
    seen = np.quantile([each.level for each in walks if each.margin < PLAIN], _QUANTILE)
    excess = float(np.clip(seen - usual, 0, MOST_LEVELS))
    changed = abs(excess - before) >= _LEAST_CHANGE_LEVELS
    return _STEP_LEVELS * round(excess / _STEP_LEVELS) if changed else before


def drift_of(walks: Sequence[WalkLevel]) -> float:
    """How far the recent walks' median level is from the earlier ones'; 0 if little, or by chance."""
    from scipy.stats import mannwhitneyu

    levels = [each.level for each in walks]
    earlier, recent = levels[:-RECENT_WALKS], levels[-RECENT_WALKS:]
    if len(earlier) < RECENT_WALKS or abs(moved := np.median(recent) - np.median(earlier)) < _DRIFT_LEVELS:
        return 0.0
    return float(moved) if mannwhitneyu(recent, earlier).pvalue < _DRIFT_CHANCE else 0.0


def moved(distribution: np.ndarray, levels: float) -> np.ndarray:
    """Up by so many levels, or down if negative. What passes either end stays there."""
    places = np.arange(len(distribution))
    new = np.exp(np.interp(places - levels, places, np.log(np.maximum(distribution, np.finfo(float).tiny))))
    end = -1 if levels > 0 else 0
    new[end] += distribution @ np.clip(abs(levels) - np.abs(places - places[end]), 0, 1)
    return new / new.sum()


def expecting(network: Network, bias: float) -> Network:
    """The network for a camera through which every gait scores that much higher."""
    table = network.tables[ABNORMALITY]
    rows = np.array([moved(row, bias) for row in table.probabilities])
    return with_table(network, ABNORMALITY, Table(rows, table.experience))


def without_bias(model: Model, biases: Mapping[str, float]) -> Model:
    """The model for one source."""
    changed = {
        name: with_network(part, expecting(part.network, biases[name]))
        for name, part in networks(model).items()
        if biases.get(name) and is_graded(part)
    }
    return with_parts(model, changed) if changed else model
