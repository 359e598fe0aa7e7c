"""The camera route's model, by late fusion: one model for outlines, and one for joints.

Joints show far more of a gait than an outline does, and both see the same steps. So once the joints give
evidence, their prior and threshold hold. The outline adds to it, as in a logarithmic opinion pool (Genest and
Zidek 1986), but counts against it only as far as it is unclear.
"""

from typing import Any

import numpy as np

from gaitwatch.gait.evidence import GAITS, Features, Gait, RunningMeans
from gaitwatch.gait.verdicts.methods.features import is_from_joints
from gaitwatch.gait.verdicts.methods.model import Filter, Model
from gaitwatch.gait.verdicts.methods.movement import reads_movement
from gaitwatch.gait.walks.fusion.parameters import FUSION as P
from gaitwatch.gait.walks.movement.features import is_movement

_LEAST_PROBABILITY = 1e-12


class FusedModel(Model):
    """Either model may be missing, and then that modality is ignored. The header is the first one's."""

    def __init__(self, outline: Model | None, joints: Model | None) -> None:
        first = outline or joints
        assert first
        super().__init__(first.header)
        self.outline, self.joints = outline, joints
        if reads_movement(joints):
            self.least_side_share = P.min_side_share

    def reader_of(self, features: Features) -> Model | None:
        """A joints' model reads either strides or windows of movement, and a walk brings both."""
        if not is_from_joints(features):
            return self.outline
        return self.joints if is_movement(features) == reads_movement(self.joints) else None

    def start(self) -> "FusedFilter":
        return FusedFilter(self)

    def signature(self, walk: Filter) -> str:
        assert isinstance(walk, FusedFilter)
        return "+".join(model.name for model, _ in walk.active()) or self.name

    def threshold(self, walk: Filter) -> float:
        """The joints' own, once they give evidence: it is set for the odds that both modalities give."""
        assert isinstance(walk, FusedFilter)
        has_joints = any(model is self.joints for model, _ in walk.active())
        return self.joints.alert_threshold if self.joints and has_joints else self.alert_threshold

    def tables(self) -> dict[str, dict[str, Any]]:
        tables = self.outline.tables() if self.outline else {}
        for name, table in (self.joints.tables() if self.joints else {}).items():
            tables[f"joints_{name}"] = table
        return tables

    def parameters(self) -> dict[str, Any]:
        return self.outline.parameters() if self.outline else {}

    def to_dict(self) -> dict[str, Any]:
        """The outline's model as it is stored alone, with the other under `joints`."""
        stored = super().to_dict()
        return stored | ({"joints": self.joints.to_dict()} if self.joints else {})


class FusedFilter:
    def __init__(self, fused: FusedModel) -> None:
        self.slices = 0
        """From the modality that has given more."""
        self._fused = fused
        self._walks = {model: model.start() for model in (fused.outline, fused.joints) if model}
        self.strides = RunningMeans()
        """Of the joints' strides that no model read. They still explain a verdict."""

    def active(self) -> list[tuple[Model, Filter]]:
        """The last decides."""
        return [(model, walk) for model, walk in self._walks.items() if walk.slices]

    def update(self, features: Features) -> None:
        if model := self._fused.reader_of(features):
            self._walks[model].update(features)
            self.slices = max(self.slices, self._walks[model].slices)
        elif is_from_joints(features) and not is_movement(features):
            self.strides.add(features)

    def probabilities(self, limp_rate: float | None = None) -> dict[Gait, float]:
        active = self.active() or list(self._walks.items())[:1]
        probabilities = active[-1][1].probabilities(limp_rate)
        if len(active) == 1:
            return probabilities
        (outline, by_gait), (joints, _) = (_evidence(*part) for part in active)
        added = P.outline_weight * outline
        if added * joints < 0:
            limits = np.log([P.max_against_unclear, P.max_against_clear])
            most = np.interp(abs(joints), (0, np.log(P.clear_odds)), limits)
            added = np.clip(added, -most, most)
        odds = _odds(list(probabilities.values()))
        kinds = odds[1:] * np.clip(by_gait, 1 / P.max_kind_factor, P.max_kind_factor)
        odds[1:] = kinds * odds[1:].sum() / kinds.sum() * np.exp(added)
        return dict(zip(GAITS, (odds / odds.sum()).tolist(), strict=True))


def _evidence(model: Model, walk: Filter) -> tuple[float, np.ndarray]:
    """The log of the likelihood ratio against a normal gait, and each abnormal gait's ratio over that."""
    after, before = _odds(list(walk.probabilities().values()))[1:], _odds(model.header.prior())[1:]
    ratio = after.sum() / before.sum()
    return float(np.log(ratio)), np.where(before > 1e3 * _LEAST_PROBABILITY, after / ratio / before, 1.0)


def _odds(probabilities: list[float]) -> np.ndarray:
    floored = np.maximum(probabilities, _LEAST_PROBABILITY)
    return floored / floored[0]
