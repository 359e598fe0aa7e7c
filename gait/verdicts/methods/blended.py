"""The scores of `gait.verdicts.methods.layered`, with the abnormality drawn toward the linear one.

Layers tell the kinds of gait apart better. On an unfamiliar sensor they more often mistake bad tracking.
"""

from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.methods.layered import LayeredScorer, fit_layered
from gaitwatch.gait.verdicts.methods.scores import Scorer, Slices, fit_scorer

_LINEAR_SHARE = 0.6
_SUREST = 6.0


class BlendedScorer(Scorer):
    def __init__(self, layered: Scorer, linear: Scorer) -> None:
        super().__init__(layered.names, layered.centre, layered.scale, layered.usual)
        self.weights, self._layered, self._linear = layered.weights, layered, linear

    def scores(self, pairs: np.ndarray) -> np.ndarray:
        scores, whether = self._layered.scores(pairs), list(self.weights).index("abnormality")
        linear = _SUREST * np.tanh(self._linear.scores(pairs)[..., whether] / _SUREST)
        scores[..., whether] += _LINEAR_SHARE * (linear - scores[..., whether])
        return scores

    def explain(self, typical: Features) -> list[str]:
        return self._linear.explain(typical)

    def to_dict(self) -> dict[str, Any]:
        return self._linear.to_dict() | {"layered": self._layered.to_dict()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "BlendedScorer":
        return cls(LayeredScorer.from_dict(stored["layered"]), Scorer.from_dict(stored))


def fit_blended(slices: Slices) -> BlendedScorer:
    return BlendedScorer(fit_layered(slices), fit_scorer(slices))
