"""Lessons → the tables of graded nodes, by Kozlow et al.'s Eq. 7 on the reversed arc.

The network holds P(level | gait). Operators label mostly what alerted, so counting their labels there would
teach that normal walks score high. Choosing walks by their scores does not bias P(gait | level), so that is
the table that learns, with a row and an experience for each level. Bayes' rule then turns it back.

Each node answers one question, and learns only from the labels that bear on it. A label is itself evidence,
and an operator is trusted more as their labels prove right. How often a level changes is not learnt.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gaitwatch.gait.evidence import GAITS, Gait
from gaitwatch.gait.verdicts.dbn import Network, Table
from gaitwatch.gait.verdicts.dbn.adaptation import fade_and_count
from gaitwatch.gait.verdicts.learning.readings import ABNORMALITY
from gaitwatch.gait.verdicts.methods import legacy

_WRONG_SHARE = 0.1  # of an operator's labels, at first
_LEAST_WRONG_SHARE = 0.01  # and at the best
_WRONG_SHARE_LABELS = 20.0  # how many labels the first share stands for
_LEAST_SLOPE = 0.5  # of the untaught rise in log odds from each level to the next; so walks keep their order
_ANSWERS = {ABNORMALITY: ([0], [1, 2, 3]), "side": ([2], [1]), "kind": ([3], [1, 2])}
"""The places in GAITS of the gait types that a low level speaks for, and of those that a high one does."""
_LEAST_PROBABILITY = 1e-9
_BOUNDING_ROUNDS = 20


class Case(NamedTuple):
    levels: np.ndarray
    """How well each explains the walk."""
    label: Gait
    operator: str
    weight: float


@dataclass(frozen=True)
class Change:
    """What lessons would do to one node's table."""

    node: str
    before: Table
    log_ratios: np.ndarray
    """For each level, what is added to its log likelihood ratio."""
    experience: np.ndarray

    def table(self, most_fall: float | np.ndarray = np.inf, most_rise: float = np.inf) -> Table:
        """With each level's change kept within those bounds."""
        old = _rows(self.node, self.before)
        new, odds = old, old[1] / old[0] * np.exp(np.clip(self.log_ratios, -most_fall, most_rise))
        for _ in range(_BOUNDING_ROUNDS):  # making the rows sum to 1 moves every ratio a little again
            new = _normalised(new.sum(axis=0) * np.array([1 / (1 + odds), odds / (1 + odds)]))
        low, high = _ANSWERS[self.node]
        shares = np.array([len(low), len(high)])
        factors = np.tile(shares @ new / (shares @ old), (len(GAITS), 1))  # so the others stay neutral
        factors[low], factors[high] = new / old
        return Table(_normalised(self.before.probabilities * factors), self.experience)


def change_of(
    network: Network, node: str, cases: Iterable[Case], fading: float, limp_rate: float
) -> Change | None:
    """None if no case bears on the node."""
    before, answers = network.tables[node], _ANSWERS[node]
    rows, share = _rows(node, before), limp_rate if node == ABNORMALITY else 0.5
    trained = legacy.uncapped(before.experience)
    joint = rows * [[1 - share], [share]]
    marginal, chance = joint.sum(axis=0), (joint / joint.sum(axis=0)).T
    # The experience that leaves a level's odds as uncertain as its training walks of each answer left them.
    walks = rows * [[trained[gaits].mean()] for gaits in answers]
    table = Table(chance, 1 / (chance.prod(axis=1) * (1 / walks).sum(axis=0)))
    learnt = np.zeros(len(GAITS))
    records: dict[str, np.ndarray] = defaultdict(lambda: _WRONG_SHARE_LABELS * np.array([_WRONG_SHARE, 1.0]))
    for levels, label, operator, weight in cases:
        said = np.array([GAITS.index(label) in gaits for gaits in answers])
        if not said.any():
            continue
        wrong = min(max(np.divide(*records[operator]), _LEAST_WRONG_SHARE), _WRONG_SHARE)
        counts = (marginal * levels)[:, None] * table.probabilities * np.where(said, 1 - wrong, wrong)
        counts /= counts.sum()
        records[operator] += counts[:, ~said].sum(), 1
        if node == "side":  # a walk and its mirror image share its weight, and keep the table symmetric
            counts = (counts + counts[::-1, ::-1]) / 2
        table = fade_and_count(table, weight * counts, fading)
        mine = [1, 2] if node == "side" else answers[said.argmax()]
        learnt[mine] += weight * (1 - learnt[mine] * (1 - fading))
    if not learnt.any():
        return None
    high = _rising(table, np.log(rows[1] / rows[0]))
    new = _normalised(marginal * np.array([1 - high, high]))
    return Change(node, before, np.log(new[1] / new[0] * rows[0] / rows[1]), trained + learnt)


def with_table(network: Network, node: str, table: Table) -> Network:
    """A level that changes is drawn anew from the first slice's table, so the later table follows it."""
    later = network.tables[f"{node}_next"]
    factors = table.probabilities / np.maximum(network.tables[node].probabilities, _LEAST_PROBABILITY)
    stays = np.eye(factors.shape[1], dtype=bool)
    followed = _normalised(later.probabilities * np.where(stays, 1.0, factors[:, None]))
    return network.with_tables(
        network.tables | {node: table, f"{node}_next": Table(followed, later.experience)}
    )


def _rising(table: Table, untaught: np.ndarray) -> np.ndarray:
    """P(the high answer | level), by isotonic regression, in which the best known levels move least."""
    from scipy.optimize import isotonic_regression

    low, high = np.maximum(table.probabilities.T, _LEAST_PROBABILITY)
    floor = _LEAST_SLOPE * untaught
    log_odds = (
        floor + isotonic_regression(np.log(high / low) - floor, weights=table.experience * low * high).x
    )
    return np.clip(1 / (1 + np.exp(-log_odds)), _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)


def _rows(node: str, table: Table) -> np.ndarray:
    """(2, levels): P(level | the low answer), and P(level | the high one)."""
    rows = [table.probabilities[gaits].mean(axis=0) for gaits in _ANSWERS[node]]
    return np.maximum(rows, _LEAST_PROBABILITY)


def _normalised(rows: np.ndarray) -> np.ndarray:
    return rows / rows.sum(axis=-1, keepdims=True)
