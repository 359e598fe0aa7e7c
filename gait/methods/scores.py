"""Projects a slice's features onto a few learnt scores that respect the mirror."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gait.evidence import Features
from gait.methods.features import LabelledWalk, feature_names, in_words, opposite, sideless

_CLIP = 4.0
_REGULARISATION = 0.05


@dataclass(frozen=True)
class Scorer:
    names: list[str]
    scores: list[str]
    centre: np.ndarray
    scale: np.ndarray
    weights: np.ndarray
    bias: np.ndarray

    def inputs(self, slices: list[Features]) -> np.ndarray:
        return np.nan_to_num(np.clip((_expand(self.names, slices) - self.centre) / self.scale, -_CLIP, _CLIP))

    def __call__(self, slices: list[Features]) -> np.ndarray:
        return self.inputs(slices) @ self.weights + self.bias

    def explain(self, typical: Features) -> list[str]:
        inputs = self.inputs([typical])[0]
        n = len(self.names)
        push = (inputs * self.weights[:, 0])[: 2 * n]
        words = []
        for i in np.argsort(-push)[:3]:
            name = in_words(sideless(self.names[i % n]))
            if push[i] > 0.3 and i < n:
                words.append(f"{name} {'higher' if inputs[i] > 0 else 'lower'} than usual")
            elif push[i] > 0.3:
                words.append(f"left {name} {'higher' if inputs[i + n] > 0 else 'lower'} than right")
        return words

    def to_dict(self) -> dict[str, Any]:
        return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in vars(self).items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Scorer":
        arrays = (np.array(stored[key], float) for key in ("centre", "scale", "weights", "bias"))
        return cls(stored["names"], stored["scores"], *arrays)


def _expand(names: list[str], slices: list[Features]) -> np.ndarray:
    others = [opposite(name) for name in names]
    left = np.array([[s.get(name, np.nan) for name in names] for s in slices])
    right = np.array([[s.get(name, np.nan) for name in others] for s in slices])
    return np.hstack([left + right, abs(left - right), left - right])


def fit_scorer(walks: list[LabelledWalk]) -> Scorer:
    from sklearn.linear_model import LogisticRegression

    names = [name for name in feature_names(walks) if not name.startswith("right_")]
    walks = walks + [walk.mirrored() for walk in walks]
    raw = np.ma.masked_invalid(_expand(names, [s for walk in walks for s in walk.slices]))
    label = np.array([walk.label for walk in walks for _ in walk.slices])
    weight = np.array([1 / len(walk.slices) for walk in walks for _ in walk.slices])
    centre = raw[label == "normal"].mean(axis=0).filled(0)
    centre[2 * len(names) :] = 0
    scale = raw.std(axis=0).filled(0) + 1e-9
    inputs = np.clip((raw - centre) / scale, -_CLIP, _CLIP).filled(0)
    signed = np.arange(inputs.shape[1]) >= 2 * len(names)
    limp = np.char.endswith(label, "limp")
    tasks = {
        "abnormality": (label != "", label != "normal", ~signed),
        "side": (limp, label == "left_limp", signed),
        "kind": (label != "normal", limp, ~signed),
    }
    scores, weights, bias = [], [], []
    for score, (rows, target, columns) in tasks.items():
        if len(set(target[rows])) == 2 and inputs[:, columns].any():
            fit = LogisticRegression(C=_REGULARISATION, fit_intercept=score != "side", max_iter=500)
            fit.fit((inputs * columns)[rows], target[rows], weight[rows])
            scores.append(score)
            weights.append(fit.coef_[0] * columns)
            bias.append(fit.intercept_[0])
    return Scorer(names, scores, centre, scale, np.array(weights).T, np.array(bias))
