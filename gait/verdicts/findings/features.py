"""Names the features that moved a verdict, without figures: for a walk that has no finding."""

import re

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.methods import kozlow
from gaitwatch.gait.verdicts.methods.blended import BlendedScorer
from gaitwatch.gait.verdicts.methods.features import TRACKING_NOISE, VIEW, sideless
from gaitwatch.gait.verdicts.methods.graded import GradedReader
from gaitwatch.gait.verdicts.methods.mlp import MlpScorer
from gaitwatch.gait.verdicts.methods.scores import Scorer

_LEAST_DEVIATIONS = 0.75  # from a normal walk, for a feature to be named
_LEAST_RANGE_DEVIATIONS = 2.0  # the same, for a sign of the normal range
_LEAST_RANGE_LOGIT = -3.0  # one deviation inside the normal range's edge
_UNIT = re.compile(r"_(s|m|mps|deg|spm|hz|legs|heights?|share|ratio|cos\d|sin\d)$")


def out_of_range(reader: kozlow.OneSigmaReader, walk: Features) -> list[str]:
    return [
        _in_words(kozlow.FEATURES[node]).replace("kozlow ", "") + (" is high" if value > high else " is low")
        for node, (low, high) in reader.normal_ranges.items()
        if not low <= (value := walk.get(kozlow.FEATURES[node], low)) <= high
    ]


def raising_abnormality(reader: GradedReader, walk: Features) -> list[str]:
    """The normal range's signs, and then the scorer's features. Weightiest first."""
    signs, found = [], []
    if (usual := reader.normal_range) and usual.logit(walk) >= _LEAST_RANGE_LOGIT:
        far = sorted(zip(usual.deviations(walk), usual.names, usual.deviation, strict=True), reverse=True)
        signs = [_more(name, way, "than usual") for size, name, way in far if size > _LEAST_RANGE_DEVIATIONS]
    scorer = reader.scorer.linear if isinstance(reader.scorer, BlendedScorer) else reader.scorer
    for name, *row in zip(map(sideless, scorer.names), *_contributions(scorer, walk), strict=True):
        both, difference, excess, by_both, by_difference = row
        unusual, uneven = abs(both) > _LEAST_DEVIATIONS, excess > _LEAST_DEVIATIONS
        if name.startswith("rhythm"):  # which has no more or less
            found.append((by_both * unusual, f"{_in_words(name)}: not the usual"))
            found.append((by_difference * uneven, f"{_in_words(name)}: left and right differ"))
        elif name != TRACKING_NOISE and not (isinstance(scorer, MlpScorer) and VIEW in name):
            found.append((by_both * unusual, _more(name, both, "than usual")))
            found.append((by_difference * uneven, _more(name, difference, "on the left than on the right")))
    return list(dict.fromkeys(signs + [words for weight, words in sorted(found, reverse=True) if weight > 0]))


def _contributions(scorer: Scorer, walk: Features) -> tuple[np.ndarray, ...]:
    """For each pair: its sum, its difference, how unusual that is, and what each adds to the abnormality."""
    if isinstance(scorer, MlpScorer):  # by leaving each out in turn
        limited = scorer.limited(scorer.pairs(walk))
        without = limited * (1 - np.eye(limited.size)).reshape(-1, *limited.shape)
        falls = scorer.scores_of_limited(limited) - scorer.scores_of_limited(without)
        added = falls[:, list(scorer.weights).index("abnormality")].reshape(limited.shape)
        return *limited, np.abs(limited[1]) - scorer.usual, *added
    inputs = scorer.inputs(scorer.pairs(walk))
    sums, sizes, _ = inputs["abnormality"].reshape(3, -1)
    by_sum, by_size, by_sign = (inputs["abnormality"] * scorer.weights["abnormality"][:-1]).reshape(3, -1)
    return sums, inputs["side"], sizes, by_sum, by_size + by_sign


def _more(name: str, value: float, than: str) -> str:
    return f"{_in_words(name)}: {'more' if value > 0 else 'less'} {than}"


def _in_words(name: str) -> str:
    return _UNIT.sub("", name).replace("_", " ")
