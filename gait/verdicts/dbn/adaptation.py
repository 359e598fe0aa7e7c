"""Sequential learning with experience and fading (Kozlow, Abid and Yanushkevich 2018, Eq. 7).

For each parent configuration i, with posterior p_i, experience α_i and fading q:
α_i ← α_i (1 − p_i + p_i q); the counts α_i θ_ik gain P(state k, configuration i | evidence); renormalise.

Departures: a case may be several versions of one walk, which share its weight, so that a walk and its mirror
image keep the tables symmetric. `confine` bounds what unconfirmed verdicts can teach; the paper has no bound.
"""

from collections.abc import Iterator

import numpy as np

from gaitwatch.gait.evidence import GAITS
from gaitwatch.gait.verdicts.dbn.filtering import Likelihoods, chain_likelihood
from gaitwatch.gait.verdicts.dbn.structure import Chain, Network, Table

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
    """For each slice and each table that it uses, P(state, configuration | the whole walk)."""
    counts: list[dict[str, np.ndarray]] = [{} for _ in walk]
    for chain, step in zip(network.chains, network.transitions, strict=True):
        for t, pairs in _smoothed(chain, step, walk):
            for node in chain.nodes:
                name = node.later_table if t else node.name
                served, cells = chain.cells[name]
                table = network.tables[name].probabilities
                flat = cells + table[0].size * np.arange(len(GAITS))[:, None, None]
                weights = pairs[:, served] * gait[:, None, None]
                counts[t][name] = np.bincount(flat.ravel(), weights.ravel(), table.size).reshape(table.shape)
    return counts


def _smoothed(chain: Chain, step: np.ndarray, walk: list[Likelihoods]) -> Iterator[tuple[int, np.ndarray]]:
    """Forward-backward: each slice's number, and P(memory before it, its joint state | gait, walk)."""
    memories = np.eye(step.shape[1])
    seen = [step * chain_likelihood(chain, evidence) for evidence in walk]
    before = [np.tile(memories[0], (len(GAITS), 1, 1))]
    for weights in seen[:-1]:
        before.append(_normalised(before[-1] @ weights @ memories[chain.memory]))
    future = np.ones_like(before[0])
    for t in reversed(range(len(walk))):
        ahead = seen[t] * future[..., chain.memory]
        yield t, _normalised(before[t].swapaxes(1, 2) * ahead)
        future = _normalised(ahead.sum(axis=-1)[:, None])


def _normalised(weights: np.ndarray) -> np.ndarray:
    return weights / np.maximum(weights.sum(axis=(1, 2), keepdims=True), np.finfo(float).tiny)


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
