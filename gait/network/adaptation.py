"""Sequential learning with experience and fading (Kozlow, Abid and Yanushkevich 2018, Eq. 7).

For each parent configuration i, with posterior p_i, experience α_i and fading q:
α_i ← α_i (1 − p_i + p_i q); the counts α_i θ_ik gain P(state k, configuration i | evidence); renormalise.

Departures: a case may be several versions of one walk, which share its weight, so that a walk and its mirror
image keep the tables symmetric. `confine` bounds what unconfirmed verdicts can teach; the paper has no bound.
"""

import numpy as np

from gait.evidence import GAITS
from gait.network.filtering import Belief, Likelihoods, joint_likelihood
from gait.network.structure import Network, Table

Case = tuple[list[Likelihoods], np.ndarray]
"""A walk's evidence, and the probability of each gait type: all on one, if a person confirmed it."""

_LEAST_EXPERIENCE = 1e-9


def fade_and_count(table: Table, counts: np.ndarray, fading: float) -> Table:
    """Eq. 7 for one slice. `counts` holds P(state, configuration | evidence), in the table's shape."""
    posterior = counts.sum(axis=-1)
    experience = np.maximum(table.experience * (1 - posterior + posterior * fading), _LEAST_EXPERIENCE)
    total = experience[..., None] * table.probabilities + counts
    return Table(total / total.sum(axis=-1, keepdims=True), experience + posterior)


def adapt(network: Network, versions: list[Case], fading: float) -> Network:
    """The network after one more walk. A fading of 1 forgets nothing."""
    tables = dict(network.tables)
    for counts in zip(*(expected_counts(network, *version) for version in versions), strict=True):
        for name in counts[0]:
            tables[name] = fade_and_count(tables[name], np.mean([c[name] for c in counts], axis=0), fading)
    return network.with_tables(tables)


def expected_counts(
    network: Network, walk: list[Likelihoods], gait: np.ndarray
) -> list[dict[str, np.ndarray]]:
    """For each slice and each table it uses, P(state, configuration | the whole walk): forward-backward."""
    step, carry = network.transitions
    belief, before = Belief(network), []
    for evidence in walk:
        before.append(belief.memory)
        belief.update(evidence)
    counts = []
    future = np.ones((*step.shape[:2], step.shape[2], 1))
    for t in reversed(range(len(walk))):
        ahead = step * joint_likelihood(network, walk[t]) * (carry @ future).swapaxes(2, 3)
        pairs = _normalised(before[t].swapaxes(2, 3) * ahead) * gait[:, None, None]
        counts.append(_by_table(network, pairs, first=t == 0))
        future = _normalised(ahead.sum(axis=-1, keepdims=True))
    return counts[::-1]


def _normalised(weights: np.ndarray) -> np.ndarray:
    return weights / np.maximum(weights.sum(axis=(2, 3), keepdims=True), np.finfo(float).tiny)


def _by_table(network: Network, pairs: np.ndarray, first: bool) -> dict[str, np.ndarray]:
    counts = {}
    for chain, chain_pairs in zip(network.chains, pairs, strict=True):
        for node in chain.nodes:
            name = node.name if first else node.later_table
            served, cells = chain.cells[name]
            table = network.tables[name].probabilities
            flat = cells + table[0].size * np.arange(len(GAITS))[:, None, None]
            weights = chain_pairs[:, served, : cells.shape[1]]
            counts[name] = np.bincount(flat.ravel(), weights.ravel(), table.size).reshape(table.shape)
    return counts


def confine(network: Network, anchor: Network, factor: float) -> Network:
    """The network with every probability brought within `factor` of the anchor's, either way."""
    tables = {}
    for name, table in network.tables.items():
        low, high = anchor.tables[name].probabilities / factor, anchor.tables[name].probabilities * factor
        clipped = np.clip(table.probabilities, low, high)
        # What clipping added or took is returned in proportion to the room that each cell has left.
        excess = clipped.sum(axis=-1, keepdims=True) - 1
        room = np.where(excess > 0, clipped - low, high - clipped)
        tables[name] = Table(clipped - excess * room / room.sum(axis=-1, keepdims=True), table.experience)
    return network.with_tables(tables)
