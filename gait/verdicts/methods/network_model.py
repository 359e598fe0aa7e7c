"""A model made of a network and a reader, which turns a slice's features into evidence on its nodes."""

from typing import Any, Protocol

import numpy as np

from gaitwatch.gait.evidence import GAITS, MIRRORED_GAITS, Features, Gait, RunningMeans
from gaitwatch.gait.verdicts.dbn import Belief, Likelihoods, Network, adapt, confine
from gaitwatch.gait.verdicts.methods.features import mirror
from gaitwatch.gait.verdicts.methods.model import Header, Model

UNCONFIRMED_FACTOR = 1.25
"""Unconfirmed verdicts keep every probability within this factor of what confirmed labels have taught."""
_SURE = 0.9  # the model learns from its own verdict only if it is at least this probable


class Reader(Protocol):
    def read(self, features: Features) -> Likelihoods: ...

    def to_dict(self) -> dict[str, Any]: ...


class NetworkFilter:
    def __init__(self, model: "NetworkModel") -> None:
        self.slices = 0
        self.model = model
        self._belief = Belief(model.network)
        self.features = RunningMeans()

    def update(self, features: Features) -> None:
        self.slices += 1
        if evidence := self.model.reader.read(features):
            self._belief.update(evidence)
        self.features.add(features)

    def probabilities(self, limp_rate: float | None = None) -> dict[Gait, float]:
        posterior = self._belief.posterior(self.model.header.prior(limp_rate))
        return dict(zip(GAITS, posterior, strict=True))


class NetworkModel(Model):
    def __init__(
        self, header: Header, reader: Reader, network: Network, confirmed: Network | None = None
    ) -> None:
        super().__init__(header)
        self.reader = reader
        self.network = network
        self.confirmed = confirmed or network
        """The network as training and confirmed labels alone have made it."""

    def start(self) -> NetworkFilter:
        return NetworkFilter(self)

    def learn(self, slices: list[Features], label: Gait | None, fading: float) -> None:
        """From a label that it was trained on or, within bounds, from its own verdict if that is None."""
        walk, image = self._read(slices), self._read([mirror(features) for features in slices])
        gait = np.array([float(gait == label) for gait in GAITS]) if label else self._own_verdict(walk)
        if not walk or gait.max() < _SURE or (label and label not in self.header.gaits):
            return
        versions = [(walk, gait), (image, gait[MIRRORED_GAITS])]
        if label and self.network is self.confirmed:
            self.network = self.confirmed = adapt(self.confirmed, versions, fading)
            return
        if label:
            self.confirmed = adapt(self.confirmed, versions, fading)
        self.network = confine(adapt(self.network, versions, fading), self.confirmed, UNCONFIRMED_FACTOR)

    def _read(self, slices: list[Features]) -> list[Likelihoods]:
        return [evidence for features in slices if (evidence := self.reader.read(features))]

    def _own_verdict(self, walk: list[Likelihoods]) -> np.ndarray:
        belief = Belief(self.network)
        for evidence in walk:
            belief.update(evidence)
        return np.array(belief.posterior(self.header.prior()))

    def tables(self) -> dict[str, dict[str, Any]]:
        stored = self.network.to_dict()["tables"]
        return {
            name: {"states": list(node.states), "parents": {p: list(s) for p, s in parents.items()}}
            | stored[name]
            for name, (node, parents) in self.network.families().items()
        }

    def parameters(self) -> dict[str, Any]:
        parameters = {"reader": self.reader.to_dict(), "network": self.network.to_dict()}
        if self.confirmed is not self.network:
            parameters["confirmed"] = self.confirmed.to_dict()
        return parameters

    @classmethod
    def restore(cls, header: Header, reader: Reader, parameters: dict[str, Any]) -> "NetworkModel":
        confirmed = Network.from_dict(parameters["confirmed"]) if "confirmed" in parameters else None
        return cls(header, reader, Network.from_dict(parameters["network"]), confirmed)
