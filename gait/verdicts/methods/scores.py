"""Projects a slice onto up to three learnt scores, which respect the mirror by construction.

Each pair of features becomes a sum, which a mirror keeps, and a difference, whose sign it turns.

    side          left or right   from the differences
    abnormality   whether         from the sums, the differences' sizes, and their signs seen from that side
    kind          limp or other   from the same
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.methods.features import LabelledWalk, feature_names, opposite

_SOFT_LIMIT = 2.0  # typical deviations that an input can count for, so one wild joint cannot decide a walk
_DEVIATIONS_PER_MEDIAN = 1.48  # of a normal distribution's absolute deviation
_SIDE_SHARPNESS = 3.0  # the slope of the soft choice of the affected side
_FREEDOM = {"side": 0.002, "abnormality": 0.1, "kind": 0.1}
"""Inverse L2 penalties. People limp in different ways, so the side keeps to what they share."""


@dataclass(frozen=True)
class TrainingSlices:
    """Training slices as arrays, a row each."""

    names: list[str]
    pairs: np.ndarray
    """(slices, 2, names): sums and differences, NaN where unknown."""
    walk: np.ndarray
    label: np.ndarray

    @classmethod
    def of(cls, walks: list[LabelledWalk], without: tuple[str, ...] = ()) -> "TrainingSlices":
        """Leaves out the features whose names hold any of `without`."""
        names = [name for name in feature_names(walks) if not name.startswith("right_")]
        names = [name for name in names if not any(part in name for part in without)]
        others = [opposite(name) for name in names]
        pairs = np.array([_pairs(names, others, features) for walk in walks for features in walk.slices])
        walk = np.repeat(np.arange(len(walks)), [len(walk.slices) for walk in walks])
        return cls(names, pairs, walk, np.array([walk.label for walk in walks])[walk])

    def where(self, rows: np.ndarray) -> "TrainingSlices":
        return TrainingSlices(self.names, self.pairs[rows], self.walk[rows], self.label[rows])


def _pairs(names: list[str], others: list[str], features: Features) -> np.ndarray:
    left = np.array([features.get(name, np.nan) for name in names])
    right = np.array([features.get(name, np.nan) for name in others])
    return np.array([left + right, left - right])


class Scorer:
    NAME = "logistic regression"

    def __init__(self, names: list[str], centre: np.ndarray, scale: np.ndarray, usual: np.ndarray) -> None:
        self.names, self._others = names, [opposite(name) for name in names]
        self.centre, self.scale = centre, scale
        self.usual = usual
        """The size of each difference in a normal walk."""
        self.weights: dict[str, np.ndarray] = {}
        """For each score that the training labels allow. All but the side's end in a bias."""

    def pairs(self, features: Features) -> np.ndarray:
        return _pairs(self.names, self._others, features)

    def inputs(self, pairs: np.ndarray) -> dict[str, np.ndarray]:
        """What each score is linear in. An unknown feature counts as a normal walker's."""
        limited = _SOFT_LIMIT * np.tanh((pairs - self.centre) / (_SOFT_LIMIT * self.scale))
        known = ~np.isnan(limited)
        sums, differences = np.moveaxis(np.where(known, limited, 0.0), -2, 0)
        even = np.concatenate([sums, (np.abs(differences) - self.usual) * known[..., 1, :]], axis=-1)
        side = differences @ self.weights["side"] if "side" in self.weights else 0 * sums[..., 0]
        affected = differences * np.tanh(_SIDE_SHARPNESS * side)[..., None]
        unsigned = np.concatenate([even, affected], axis=-1)
        return {"side": differences, "abnormality": unsigned, "kind": unsigned}

    def scores(self, pairs: np.ndarray) -> np.ndarray:
        """(..., scores), in the order of `weights`."""
        inputs = self.inputs(pairs)
        return np.stack(
            [inputs[s] @ w if s == "side" else inputs[s] @ w[:-1] + w[-1] for s, w in self.weights.items()],
            axis=-1,
        )

    def to_dict(self) -> dict[str, Any]:
        arrays = {"centre": self.centre.tolist(), "scale": self.scale.tolist(), "usual": self.usual.tolist()}
        return {"names": self.names, **arrays, "weights": {s: w.tolist() for s, w in self.weights.items()}}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Scorer":
        scorer = cls(stored["names"], *(np.array(stored[key], float) for key in ("centre", "scale", "usual")))
        # The levels are stored by position, and a JSON object promises no order.
        scores = sorted(stored["weights"], key=list(_FREEDOM).index)
        scorer.weights = {score: np.array(stored["weights"][score], float) for score in scores}
        return scorer


def binary_targets(label: np.ndarray) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """For each score that these labels can teach: the rows that teach it, and which of them are a yes."""
    limp, abnormal = np.isin(label, ["left_limp", "right_limp"]), label != "normal"
    asked = {"side": (limp, label == "left_limp")} if limp.any() else {}
    for score, rows, yes in (("abnormality", np.ones_like(limp), abnormal), ("kind", abnormal, limp)):
        if yes[rows].any() and not yes[rows].all():
            asked[score] = rows, yes
    return asked


def fit_linear(slices: TrainingSlices) -> Scorer:
    """Logistic regressions in which every walk has the same weight, however many slices it has."""
    from sklearn.linear_model import LogisticRegression

    scorer = standardise(slices)
    weight = 1 / np.bincount(slices.walk)[slices.walk]
    for score, (rows, yes) in binary_targets(slices.label).items():
        x, y, w = scorer.inputs(slices.pairs[rows])[score], yes[rows], weight[rows]
        if score == "side":  # the other scores cannot tell a walk from its mirror image
            x, y, w = np.vstack([x, -x]), np.concatenate([y, ~y]), np.tile(w, 2)
        w = w * w.sum() / (2 * np.where(y, w[y].sum(), w[~y].sum()))
        fit = LogisticRegression(C=_FREEDOM[score], fit_intercept=score != "side", max_iter=500).fit(x, y, w)
        if score == "side":
            scorer.weights[score] = fit.coef_[0] / (np.std(x @ fit.coef_[0]) or 1.0)
        else:
            scorer.weights[score] = np.append(fit.coef_[0], fit.intercept_)
    return scorer


def standardise(slices: TrainingSlices) -> Scorer:
    """Centred on normal walks, and scaled by the spread of all."""
    pairs, normal = np.ma.masked_invalid(slices.pairs), slices.label == "normal"
    keep_sums = np.array([[1.0], [0.0]])
    deviations = np.abs(pairs - np.ma.median(pairs, axis=0) * keep_sums)
    scale = np.maximum(_DEVIATIONS_PER_MEDIAN * np.ma.median(deviations, axis=0), deviations.mean(axis=0) / 2)
    scale = np.where(scale.filled(0.0) > 1e-9, scale.filled(0.0), 1.0)  # rounding error is no signal
    centre = np.ma.median(pairs[normal], axis=0).filled(0.0) * keep_sums
    scorer = Scorer(slices.names, centre, scale, np.zeros(len(slices.names)))
    scorer.usual = np.abs(scorer.inputs(slices.pairs[normal])["side"]).mean(axis=0)
    return scorer
