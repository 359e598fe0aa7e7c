"""The scores of `gait.verdicts.methods.mlp`, with the abnormality drawn toward the linear one.

Perceptrons tell the kinds of gait apart better. On a new sensor they more often mistake bad tracking.
"""

from typing import Any

import numpy as np

from gaitwatch.gait.verdicts.methods.mlp import SUREST, MlpScorer, fit_mlp
from gaitwatch.gait.verdicts.methods.scores import Scorer, TrainingSlices, fit_linear

_LINEAR_SHARE = 0.6  # set by eye


class BlendedScorer(Scorer):
    NAME = "multilayer perceptrons, blended with logistic regression"

    def __init__(self, mlp: Scorer, linear: Scorer) -> None:
        super().__init__(mlp.names, mlp.centre, mlp.scale, mlp.usual)
        self.weights, self._mlp, self.linear = mlp.weights, mlp, linear

    def scores(self, pairs: np.ndarray) -> np.ndarray:
        scores, whether = self._mlp.scores(pairs), list(self.weights).index("abnormality")
        linear = SUREST * np.tanh(self.linear.scores(pairs)[..., whether] / SUREST)
        scores[..., whether] += _LINEAR_SHARE * (linear - scores[..., whether])
        return scores

    def to_dict(self) -> dict[str, Any]:
        return self.linear.to_dict() | {"layered": self._mlp.to_dict()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "BlendedScorer":
        return cls(MlpScorer.from_dict(stored["layered"]), Scorer.from_dict(stored))


def fit_blended(slices: TrainingSlices) -> BlendedScorer:
    return BlendedScorer(fit_mlp(slices), fit_linear(slices))
