"""The scores of scores.py, from small multilayer perceptrons, for many walks seen from many angles.

What a limp does to a joint in a picture depends on the view, which no linear score can allow for. Each slice
is scored as it is and mirrored, so the side still changes sign in a mirror, and the other scores do not.
"""

import warnings
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import GAITS, MIRRORED_GAITS
from gaitwatch.gait.verdicts.methods.scores import Scorer, TrainingSlices, binary_targets, standardise

_PERCEPTRONS = 3  # whose logits are averaged
_UNITS = 40  # in each one's hidden layer
_EPOCHS = 30
_PENALTY = 1.0  # L2
_BATCH = 256  # slices
_SOFT_LIMIT = 3.0  # typical deviations that an input can count for
SUREST = 6.0  # beyond this, logits scatter widely and say nothing more
_ABSENT_LOGIT = -30.0  # for a gait that no training walk has
_DECIMALS = 4  # that are stored


class MlpScorer(Scorer):
    NAME = "multilayer perceptrons"
    hidden = output = np.zeros((0, 0))
    """Each ends in a row of biases. The output is a logit for each of `GAITS`."""

    def scores(self, pairs: np.ndarray) -> np.ndarray:
        return self.scores_of_limited(self.limited(pairs))

    def limited(self, pairs: np.ndarray) -> np.ndarray:
        return np.nan_to_num(_SOFT_LIMIT * np.tanh((pairs - self.centre) / (_SOFT_LIMIT * self.scale)))

    def scores_of_limited(self, limited: np.ndarray) -> np.ndarray:
        both = np.stack([limited, limited * [[1], [-1]]]).reshape(2, *limited.shape[:-2], -1)
        logits = np.maximum(both @ self.hidden[:-1] + self.hidden[-1], 0) @ self.output[:-1] + self.output[-1]
        normal, left, right, other = np.moveaxis((logits[0] + logits[1][..., MIRRORED_GAITS]) / 2, -1, 0)
        limp = np.logaddexp(left, right)
        scores = {
            "side": left - right,
            "abnormality": np.logaddexp(limp, other) - normal,
            "kind": limp - other,
        }
        return SUREST * np.tanh(np.stack([scores[name] for name in self.weights], axis=-1) / SUREST)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"hidden": self.hidden.tolist(), "output": self.output.tolist()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "MlpScorer":
        scorer = super().from_dict(stored)
        assert isinstance(scorer, MlpScorer)
        scorer.hidden, scorer.output = np.array(stored["hidden"], float), np.array(stored["output"], float)
        return scorer


def fit_mlp(slices: TrainingSlices) -> MlpScorer:
    """A few perceptrons from different starts, side by side as one, whose logits are averaged."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    plain = standardise(slices)
    scorer = MlpScorer(plain.names, plain.centre, np.maximum(plain.scale, _spread(slices)), plain.usual)
    scorer.weights = dict.fromkeys(binary_targets(slices.label), np.zeros(0))
    limited, gaits = scorer.limited(slices.pairs), np.array([GAITS.index(label) for label in slices.label])
    x = np.concatenate([limited, limited * [[1], [-1]]]).reshape(2 * len(limited), -1).astype(np.float32)
    y = np.concatenate([gaits, np.take(MIRRORED_GAITS, gaits)])
    hidden, output, bias = [], [], np.zeros(len(GAITS))
    for seed in range(_PERCEPTRONS):
        perceptron = MLPClassifier(
            (_UNITS,), alpha=_PENALTY, batch_size=_BATCH, max_iter=_EPOCHS, random_state=seed
        )
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # it is stopped early
            perceptron.fit(x, y)
        last = np.vstack([perceptron.coefs_[1], perceptron.intercepts_[1]])
        whole = np.zeros((len(last), len(GAITS)))
        whole[-1] = _ABSENT_LOGIT
        whole[:, perceptron.classes_] = np.hstack([0 * last, last]) if last.shape[1] == 1 else last
        hidden.append(np.vstack([perceptron.coefs_[0], perceptron.intercepts_[0]]))
        output.append(whole[:-1])
        bias += whole[-1]
    scorer.hidden = np.hstack(hidden).astype(float).round(_DECIMALS)
    scorer.output = (np.vstack([*output, bias]) / _PERCEPTRONS).round(_DECIMALS)
    return scorer


def _spread(slices: TrainingSlices) -> np.ndarray:
    return np.ma.masked_invalid(slices.pairs).std(axis=0).filled(0.0)
