"""The published network (Kozlow, Abid and Yanushkevich 2018): seven features, one slice a gait cycle.

Departures:
- The gait-type node is drawn only in a figure. Here it is hidden, lasts for the walk and is every node's
  parent, and each gait type starts from Table 5.
- Table 5A's rows Normal and Slow are swapped against its columns; they are put back.
- Table 5 has no tables for the first slice, which starts as if the one before had been normal.
- The thresholds are also only in figures. Each is one standard deviation from the mean of the normal
  training walks, which is the paper's rule for cadence.
- The paper states no starting experience. Training does not fade, because its walks have no order in time.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS, Features
from gaitwatch.gait.verdicts.dbn import Likelihoods, Network, Node, Table
from gaitwatch.gait.verdicts.methods.features import LabelledWalk
from gaitwatch.gait.verdicts.methods.model import Header
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

_TWO_STATES = ("normal", "abnormal")
_NODES = (
    Node("CAD", ("fast", "slow", "normal"), remembers=True),
    Node("LSL", _TWO_STATES, ("CAD",), remembers=True),
    Node("RSL", _TWO_STATES, ("CAD",), remembers=True),
    Node("LJA", _TWO_STATES, ("LSL",)),
    Node("LJK", _TWO_STATES, ("LSL",)),
    Node("RJA", _TWO_STATES, ("RSL",)),
    Node("RJK", _TWO_STATES, ("RSL",)),
)
FEATURES = {
    "CAD": "kozlow_cadence_spm",
    "LSL": "left_kozlow_stride_length_m",
    "RSL": "right_kozlow_stride_length_m",
    "LJA": "left_kozlow_ankle_angle_deg",
    "LJK": "left_kozlow_knee_angle_deg",
    "RJA": "right_kozlow_ankle_angle_deg",
    "RJK": "right_kozlow_knee_angle_deg",
}
_CADENCE = np.array([[0.8, 0.05, 0.15], [0.05, 0.8, 0.15], [0.05, 0.05, 0.9]])
_STRIDE = np.array([[[0.9, 0.1], [0.9, 0.1], [0.95, 0.05]], [[0.1, 0.9], [0.1, 0.9], [0.25, 0.75]]])
_ANKLE = np.array([[0.9, 0.1], [0.1, 0.9]])
_KNEE = np.array([[0.75, 0.25], [0.1, 0.9]])
_TABLE_5 = {
    "CAD": _CADENCE[2],
    "CAD_next": _CADENCE,
    "LSL": _STRIDE[0],
    "LSL_next": _STRIDE,
    "RSL": _STRIDE[0],
    "RSL_next": _STRIDE,
    "LJA": _ANKLE,
    "LJK": _KNEE,
    "RJA": _ANKLE,
    "RJK": _KNEE,
}
_STARTING_EXPERIENCE = 2.0


@dataclass(frozen=True)
class OneSigmaReader:
    normal_ranges: dict[str, list[float]]

    def read(self, features: Features) -> Likelihoods:
        evidence = {}
        for node, (low, high) in self.normal_ranges.items():
            if (value := features.get(FEATURES[node])) is not None:
                normal = low <= value <= high
                states = [value > high, value < low, normal] if node == "CAD" else [normal, not normal]
                evidence[node] = np.array(states, float)
        return evidence

    def to_dict(self) -> dict[str, Any]:
        return {"normal_ranges": self.normal_ranges}


def starting_network() -> Network:
    tables = {}
    for name, published in _TABLE_5.items():
        probabilities = np.stack([published] * len(GAITS))
        tables[name] = Table(probabilities, np.full(probabilities.shape[:-1], _STARTING_EXPERIENCE))
    return Network(_NODES, tables)


def fit(header: Header, walks: list[LabelledWalk]) -> NetworkModel:
    normal = [s for w in walks if w.label == "normal" for s in w.slices + w.mirrored().slices]
    ranges = {}
    for node, name in FEATURES.items():
        if values := sorted(features[name] for features in normal if name in features):
            ranges[node] = [float(np.mean(values) + sign * np.std(values)) for sign in (-1, 1)]
    if not ranges:
        raise InputError("no normal walk has the features that kozlow needs; train it on skeletons")
    model = NetworkModel(header, OneSigmaReader(ranges), starting_network())
    for walk in walks:
        model.learn(walk.slices, walk.label, fading=1.0)
    return model


def restore(header: Header, parameters: dict[str, Any]) -> NetworkModel:
    return NetworkModel.restore(header, OneSigmaReader(parameters["reader"]["normal_ranges"]), parameters)
