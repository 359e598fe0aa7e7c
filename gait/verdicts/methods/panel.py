"""The camera route's model when both witnesses may speak: one model for outlines, and one for joints.

They see the same steps, so their evidence is not simply multiplied. And each can miss a limp that is plain to
the other. So the odds against a normal gait are the mean of three cases: that only the outline shows the
gait, that only the joints do, and that both do.
"""

from typing import Any

import numpy as np

from gaitwatch.gait.evidence import GAITS, Features, Gait
from gaitwatch.gait.verdicts.methods.features import is_from_joints
from gaitwatch.gait.verdicts.methods.model import PLAINLY_NORMAL, Filter, Model

_TOGETHER = 0.75
"""What each witness's evidence is worth when both see the gait. At 1 they would be independent."""
_LEAST_NORMAL = 1e-12


class Panel(Model):
    """Either model may be missing, and then that witness is not heard. The header is the first one's."""

    def __init__(self, outline: Model | None, joints: Model | None) -> None:
        first = outline or joints
        assert first
        super().__init__(first.header)
        self.outline, self.joints = outline, joints

    def start(self) -> "PanelFilter":
        return PanelFilter(self)

    def signature(self, walk: Filter) -> str:
        assert isinstance(walk, PanelFilter)
        return "+".join(model.name for model, _ in walk.heard()) or self.name

    def threshold(self, walk: Filter) -> float:
        """The joints' own, once they have spoken: it is set for the odds that both witnesses give."""
        assert isinstance(walk, PanelFilter)
        spoken = any(model is self.joints for model, _ in walk.heard())
        return self.joints.alert_threshold if self.joints and spoken else self.alert_threshold

    def learn(self, slices: list[Features], label: Gait | None, fading: float) -> None:
        for model, from_joints in ((self.outline, False), (self.joints, True)):
            own = [features for features in slices if is_from_joints(features) == from_joints]
            if model and own and model.tables():
                model.learn(own, label, fading)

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


class PanelFilter:
    def __init__(self, panel: Panel) -> None:
        self.slices = 0
        """From the witness that has given more."""
        self._header = panel.header
        models = {False: panel.outline, True: panel.joints}
        self._witnesses = {
            from_joints: (model, model.start()) for from_joints, model in models.items() if model
        }

    def heard(self) -> list[tuple[Model, Filter]]:
        return [(model, walk) for model, walk in self._witnesses.values() if walk.slices]

    def update(self, features: Features) -> None:
        if witness := self._witnesses.get(is_from_joints(features)):
            witness[1].update(features)
            self.slices = max(self.slices, witness[1].slices)

    def probabilities(self, limp_rate: float | None = None) -> dict[Gait, float]:
        rate = self._header.limp_rate if limp_rate is None else limp_rate
        heard = self.heard()
        if len(heard) < 2:
            return (heard or list(self._witnesses.values()))[0][1].probabilities(rate)
        alone = np.array([_odds(list(walk.probabilities(rate).values())) for _, walk in heard])
        before = np.array([_odds(model.header.prior(rate)) for model, _ in heard])
        evidence = np.divide(alone, before, out=np.ones_like(alone), where=before > 0)
        odds = alone.sum(axis=0) + before.mean(axis=0) * evidence.prod(axis=0) ** _TOGETHER
        return dict(zip(GAITS, (odds / odds.sum()).tolist(), strict=True))

    def explain(self) -> list[str]:
        walks = sorted((walk for _, walk in self.heard()), key=lambda walk: walk.probabilities()["normal"])
        plainly_normal = len(walks) > 1 and self.probabilities()["normal"] > PLAINLY_NORMAL
        return walks[0].explain() if walks and not plainly_normal else []


def _odds(probabilities: list[float]) -> np.ndarray:
    floored = np.array([max(probabilities[0], _LEAST_NORMAL), *probabilities[1:]])
    return floored / floored[0]
