"""Exact online inference: the forward pass, at a cost that does not grow with the walk."""

import numpy as np

from gait.evidence import GAITS
from gait.network.structure import Network

Likelihoods = dict[str, np.ndarray]
"""One slice's evidence: for each node that was seen, how well each of its states explains what was seen."""

_IMPOSSIBLE = 1e-300
"""Stands for a zero, which imported tables may hold, so that logarithms stay finite."""


def joint_likelihood(network: Network, evidence: Likelihoods) -> np.ndarray:
    """The evidence for each joint state, as (chain, 1, 1, joint state)."""
    step, _ = network.transitions
    joint = np.ones((len(step), 1, 1, step.shape[-1]))
    for i, chain in enumerate(network.chains):
        for name, states in chain.states.items():
            if name in evidence:
                joint[i, 0, 0, : len(states)] *= evidence[name][states]
    return joint


class Belief:
    """What is known about one walk."""

    def __init__(self, network: Network) -> None:
        self._network = network
        step, _ = network.transitions
        self.memory = np.zeros((len(step), len(GAITS), 1, step.shape[2]))
        """P(memory | gait, evidence) for each chain."""
        self.memory[..., 0] = 1.0
        self._log_evidence = np.zeros((len(step), len(GAITS), 1, 1))

    def update(self, evidence: Likelihoods) -> None:
        step, carry = self._network.transitions
        memory = (self.memory @ step * joint_likelihood(self._network, evidence)) @ carry
        total = memory.sum(axis=-1, keepdims=True) + _IMPOSSIBLE
        self.memory = memory / total
        self._log_evidence += np.log(total)

    def posterior(self, prior: np.ndarray) -> np.ndarray:
        """P(gait | evidence so far). The gait type never changes, so its prior can be chosen afterwards."""
        log_evidence = self._log_evidence.sum(axis=0).ravel()
        log_evidence[prior == 0] = -np.inf
        weights = prior * np.exp(log_evidence - log_evidence.max())
        return weights / weights.sum()
