"""Scores verdicts against labels. Abnormal is the positive class, and an undetermined walk is wrong."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS, Features, Gait, Route
from gaitwatch.gait.verdicts.methods.catalogue import DEFAULT_METHOD, train
from gaitwatch.gait.verdicts.methods.features import LabelledWalk
from gaitwatch.gait.verdicts.methods.model import Model
from gaitwatch.gait.verdicts.methods.verdict import Judge

UNDETERMINED = "undetermined"
Selection = Callable[[list[LabelledWalk]], Collection[str]]
"""Chooses features by name, from a fold's training walks alone."""

_RESAMPLES = 2000
_CALIBRATION_BINS = 5
_Z_95 = 1.96


@dataclass(frozen=True)
class Outcome:
    subject: str
    label: Gait
    verdict: str
    alert: bool
    probabilities: dict[Gait, float] | None


def judge_walk(model: Model, slices: list[Features]) -> Judge:
    judge = Judge(model)
    for features in slices:
        judge.update(features)
    return judge


def outcome_of(model: Model, walk: LabelledWalk) -> Outcome:
    judge = judge_walk(model, walk.slices)
    if not judge.filter.slices:
        return Outcome(walk.subject, walk.label, UNDETERMINED, False, None)
    return Outcome(walk.subject, walk.label, judge.verdict(), judge.alerted, judge.probabilities())


def models_without_each_subject(
    walks: list[LabelledWalk], route: Route, method: str = DEFAULT_METHOD, select: Selection | None = None
) -> Iterator[tuple[str, Model]]:
    subjects = sorted({walk.subject for walk in walks})
    if len(subjects) < 2:
        raise InputError("leaving each subject out needs two subjects or more; add walks of other people")
    for subject in subjects:
        rest = [walk for walk in walks if walk.subject != subject]
        if select:
            names = select(rest)
            rest = [walk.keeping(names) for walk in rest]
        yield subject, train(rest, route, method)


def summarise(outcomes: list[Outcome]) -> dict[str, Any]:
    """The figures that `gaitwatch evaluate` reports. A share of no walks is None."""
    normal = [o for o in outcomes if o.label == "normal"]
    abnormal = [o for o in outcomes if o.label != "normal"]
    subjects = [o.subject for o in outcomes]
    correct = [o.verdict == o.label for o in outcomes]
    detected = [
        o.verdict != UNDETERMINED and (o.verdict == "normal") == (o.label == "normal") for o in outcomes
    ]
    return {
        "walks": len(outcomes),
        "subjects": len(set(subjects)),
        "accuracy": _share(correct),
        "accuracy_interval": interval(correct, subjects),
        "binary_accuracy": _share(detected),
        "binary_accuracy_interval": interval(detected, subjects),
        "sensitivity": _share(o.verdict not in ("normal", UNDETERMINED) for o in abnormal),
        "specificity": _share(o.verdict == "normal" for o in normal),
        **_alerts("alerts_on_abnormal", abnormal),
        **_alerts("alerts_on_normal", normal),
        "undetermined": _share(o.verdict == UNDETERMINED for o in outcomes),
        "calibration": _calibration(outcomes),
        "confusion": {
            label: {
                v: sum(o.label == label and o.verdict == v for o in outcomes) for v in (*GAITS, UNDETERMINED)
            }
            for label in GAITS
            if any(o.label == label for o in outcomes)
        },
    }


def _alerts(key: str, outcomes: list[Outcome]) -> dict[str, Any]:
    alerts = [o.alert for o in outcomes]
    return {
        key: _share(alerts),
        f"{key}_count": [sum(alerts), len(alerts)],
        f"{key}_interval": interval(alerts, [o.subject for o in outcomes]),
    }


def _share(flags: Iterable[bool]) -> float | None:
    values = list(flags)
    return sum(values) / len(values) if values else None


def interval(correct: list[bool], subjects: list[str]) -> list[float] | None:
    """95% (Wilson 1927), widened to a bootstrap over subjects, whose walks tend to fail together."""
    if not correct:
        return None
    n, share = len(correct), np.mean(correct)
    spread = _Z_95 * np.sqrt(share * (1 - share) / n + (_Z_95 / (2 * n)) ** 2)
    wilson = (share + _Z_95**2 / (2 * n) + np.array([-spread, spread])) / (1 + _Z_95**2 / n)
    person = np.unique(subjects, return_inverse=True)[1]
    right, total = np.bincount(person, correct), np.bincount(person)
    draws = np.random.default_rng(0).integers(len(total), size=(_RESAMPLES, len(total)))
    low, high = np.percentile(right[draws].sum(axis=1) / total[draws].sum(axis=1), [2.5, 97.5])
    return [max(float(min(low, wilson[0])), 0.0), min(float(max(high, wilson[1])), 1.0)]


def _calibration(outcomes: list[Outcome]) -> dict[str, Any] | None:
    """The Brier score over all classes, and how far P(not normal) lies from the share that was not."""
    judged = [(o.label, o.probabilities) for o in outcomes if o.probabilities]
    if not judged:
        return None
    stated = np.array([[probabilities[gait] for gait in GAITS] for _, probabilities in judged])
    truth = np.array([[gait == label for gait in GAITS] for label, _ in judged], float)
    said, was = 1 - stated[:, 0], 1 - truth[:, 0]
    index = np.minimum((said * _CALIBRATION_BINS).astype(int), _CALIBRATION_BINS - 1)
    bins = [
        {"walks": int(rows.sum()), "stated": float(said[rows].mean()), "observed": float(was[rows].mean())}
        for rows in (index == i for i in np.unique(index))
    ]
    return {
        "brier": float(((stated - truth) ** 2).sum(axis=1).mean()),
        "expected_error": sum(b["walks"] * abs(b["stated"] - b["observed"]) for b in bins) / len(judged),
        "bins": bins,
    }
