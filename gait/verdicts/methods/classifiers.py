"""Classifiers of a walk's mean features, to compare the networks with.

`knn`, `svm`, `naive_bayes` and `lda` are those of Kozlow et al. 2018, Table 7. They get the default method's
features, not the paper's seven, which makes them harder to beat. `okusa` is the 3-nearest-neighbour rule of
Okusa and Kamakura 2013 on that paper's own parameters.

A stored model holds each training walk's means and is fitted again on loading, so nothing is pickled.
"""

from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS, Features, Gait
from gaitwatch.gait.verdicts.methods.features import FOR_MANY_SKELETONS, LabelledWalk, feature_names, opposite
from gaitwatch.gait.verdicts.methods.model import Header, Model

_NEIGHBOURS = {"knn": 10, "okusa": 3}
_CALIBRATION_FOLDS = 3
_LEAST_PROBABILITY = 1e-6


def _estimator(method: str, labels: list[str]) -> Any:
    from sklearn.calibration import CalibratedClassifierCV
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.impute import SimpleImputer
    from sklearn.naive_bayes import GaussianNB
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    rarest = min(map(labels.count, set(labels)))
    if method in _NEIGHBOURS:
        classifier = KNeighborsClassifier(min(_NEIGHBOURS[method], len(labels)))
    elif method == "svm":
        if rarest < _CALIBRATION_FOLDS:
            raise InputError(f"svm needs {_CALIBRATION_FOLDS} walks of each class; add walks")
        classifier = CalibratedClassifierCV(SVC(), cv=_CALIBRATION_FOLDS, ensemble=False)
    elif method == "lda":
        classifier = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    else:
        classifier = GaussianNB()
    return make_pipeline(SimpleImputer(keep_empty_features=True), StandardScaler(), classifier)


class MeanFilter:
    def __init__(self, model: "Classifier") -> None:
        self.slices = 0
        self._model = model
        self._sums = np.zeros(len(model.names))
        self._counts = np.zeros(len(model.names))

    def update(self, features: Features) -> None:
        self.slices += 1
        self._sums += [features.get(name, 0.0) for name in self._model.names]
        self._counts += [name in features for name in self._model.names]

    def probabilities(self, limp_rate: float | None = None) -> dict[Gait, float]:
        means = self._sums / np.where(self._counts > 0, self._counts, np.nan)
        return dict(zip(GAITS, self._model.classify(means, limp_rate).tolist(), strict=True))


class Classifier(Model):
    """Has no tables, and does not learn on site. Its own prior is the training set's."""

    def __init__(self, header: Header, names: list[str], means: np.ndarray, labels: list[str]) -> None:
        super().__init__(header)
        self.names, self._means, self._labels = names, means, labels
        self._mirrored = [names.index(opposite(name)) for name in names]
        both = labels + [opposite(label) for label in labels]
        self._estimator = _estimator(header.method, both).fit(
            np.vstack([means, means[:, self._mirrored]]), both
        )
        self._shares = np.array([max(both.count(gait), 1) for gait in GAITS]) / len(both)

    def classify(self, means: np.ndarray, limp_rate: float | None) -> np.ndarray:
        walk, image = (
            dict(zip(self._estimator.classes_, row + _LEAST_PROBABILITY, strict=True))
            for row in self._estimator.predict_proba([means, means[self._mirrored]])
        )
        weights = np.array([walk.get(gait, 0.0) + image.get(opposite(gait), 0.0) for gait in GAITS])
        if limp_rate is not None:
            weights *= np.array(self.header.prior(limp_rate)) / self._shares
        return weights / weights.sum()

    def start(self) -> MeanFilter:
        return MeanFilter(self)

    def tables(self) -> dict[str, dict[str, Any]]:
        return {}

    def parameters(self) -> dict[str, Any]:
        means = [[None if np.isnan(value) else value for value in row] for row in self._means.tolist()]
        return {"names": self.names, "means": means, "labels": self._labels}


def fit(header: Header, walks: list[LabelledWalk]) -> Classifier:
    names = feature_names(walks, "okusa" if header.method == "okusa" else None)
    if header.route == "skeleton":
        names = [name for name in names if not any(part in name for part in FOR_MANY_SKELETONS)]
    if not names:
        raise InputError(
            f"the walks have none of the features that {header.method} needs; use another method"
        )
    means = [
        [np.mean([s[name] for s in walk.slices if name in s] or [np.nan]) for name in names] for walk in walks
    ]
    return Classifier(header, names, np.array(means), [walk.label for walk in walks])


def restore(header: Header, parameters: dict[str, Any]) -> Classifier:
    return Classifier(header, parameters["names"], np.array(parameters["means"], float), parameters["labels"])
