"""Exact online inference: the forward pass (Rabiner 1989), at a cost that does not grow with the walk."""

from collections.abc import Sequence
from math import prod
from operator import mul

import numpy as np

from gaitwatch.gait.evidence import GAITS
from gaitwatch.gait.verdicts.dbn.structure import Chain, Network

Likelihoods = dict[str, np.ndarray]
"""One slice's evidence: for each node that was seen, how well each of its states explains what was seen."""

_RESCALE_BELOW = 1e-100
_LEAST_WEIGHT = 1e-200
"""Stands for zero, so that evidence which no gait type explains still leaves a distribution."""


def chain_likelihood(chain: Chain, evidence: Likelihoods) -> np.ndarray | float:
    """The evidence for each of a chain's joint states."""
    if len(chain.nodes) == 1:
        return evidence.get(chain.nodes[0].name, 1.0)
    return np.prod([evidence[name][at] for name, at in chain.states.items() if name in evidence], axis=0)


class Belief:
    """What is known about one walk. A step is one product of arrays and one of matrices."""

    def __init__(self, network: Network) -> None:
        first, self._onward = network.forward_pass
        self._state = first.copy()
        """For each chain and gait type: P(next joint state, evidence), then P(evidence), up to a scale."""
        self._predicted, self._explained = self._state[..., :-1], self._state[:, :, 0, -1].T
        self._likelihood = np.ones((len(first), 1, 1, first.shape[-1] - 1))
        self._rows = [(c, self._likelihood[i, 0, 0, : len(c.memory)]) for i, c in enumerate(network.chains)]
        self._log_scale = np.zeros(len(GAITS))
        self._scale = self._weights = [1.0] * len(GAITS)

    def update(self, evidence: Likelihoods) -> None:
        for chain, row in self._rows:
            row[:] = chain_likelihood(chain, evidence)
        np.matmul(self._predicted * self._likelihood, self._onward, out=self._state)
        self._weights = list(map(prod, self._explained.tolist()))
        if min(self._weights) < _RESCALE_BELOW:
            self._rescale()

    def _rescale(self) -> None:
        explained = np.maximum(self._state[..., -1:], _LEAST_WEIGHT)
        self._state /= explained
        self._log_scale += np.log(explained).sum(axis=0).ravel()
        self._scale = np.maximum(np.exp(self._log_scale - self._log_scale.max()), _LEAST_WEIGHT).tolist()
        self._weights = [1.0] * len(GAITS)

    def posterior(self, prior: Sequence[float]) -> list[float]:
        """P(gait | evidence so far). The gait type never changes, so its prior can be chosen afterwards."""
        joint = list(map(mul, prior, map(mul, self._scale, self._weights)))
        total = sum(joint)
        return [each / total for each in joint]
