"""How far a slice lies from the way that healthy people walk at its pace, whatever the cause.

It is fitted to normal walks alone, so it notices gaits that no training walk had. Each sign is the mean of
both sides, in leg lengths or degrees, less what the length of the steps explains. A sign counts only in the
direction that illness moves it, because sensors and lively walkers stray the other way. One that a view or a
sensor hides counts as usual.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.methods.features import QUICKNESS, LabelledWalk

_SIGNS = {
    "knee_bend_in_stance_deg": 1,
    "knee_bend_on_landing_deg": 1,
    "range_of_knee_flexion": -1,
    "stoop_deg": 1,
    "stance_width_legs": 1,
    "arm_swing_legs": -1,
    QUICKNESS: 1,
}
_PACE = "step_length_legs"
_FEWEST_PEOPLE = 20  # the range of fewer is so narrow that a healthy stranger often lies outside it
_ONE_AND_TWO_DEVIATIONS = (84.1, 97.7)  # percentiles; sensors differ more than people, so the tail is used
_LEAST_TAIL = 0.5  # standard deviations
_EDGE_PERCENTILE = 99.5  # of healthy walks' distances
_NEAREST_EDGE = 3.0  # deviations
_LOGITS_PER_DEVIATION = 3.0  # beyond the edge
_SUREST_LOGIT = 6.0  # as for the learnt scores


@dataclass(frozen=True)
class NormalRange:
    names: list[str]
    centre: np.ndarray
    slope: np.ndarray
    """Of each sign on the pace."""
    deviation: np.ndarray
    """Negative where less is the sign."""
    edge: float
    """The distance at which a walk is as likely outside the range as in it."""

    def deviations(self, features: Features) -> np.ndarray:
        usual = self.centre + self.slope * _both_sides(features, _PACE)
        values = np.array([_both_sides(features, name) for name in self.names])
        return np.fmax((values - usual) / self.deviation, 0.0)

    def distance(self, features: Features) -> float:
        return float(np.linalg.norm(self.deviations(features)))

    def logit(self, features: Features) -> float:
        """Of being outside the range."""
        return min(_LOGITS_PER_DEVIATION * (self.distance(features) - self.edge), _SUREST_LOGIT)

    def to_dict(self) -> dict[str, Any]:
        arrays = {key: getattr(self, key).tolist() for key in ("centre", "slope", "deviation")}
        return {"names": self.names, **arrays, "edge": self.edge}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "NormalRange":
        centre, slope, deviation = (np.array(stored[key], float) for key in ("centre", "slope", "deviation"))
        return cls(stored["names"], centre, slope, deviation, float(stored["edge"]))


def _both_sides(features: Features, name: str) -> float:
    sides = features.get(f"left_{name}", np.nan) + features.get(f"right_{name}", np.nan)
    return features.get(name, sides / 2)


def fit_range(walks: list[LabelledWalk]) -> NormalRange | None:
    """None unless the normal walks of enough people show a sign."""
    people = np.array([walk.subject for walk in walks if walk.label == "normal"])
    healthy = [_typical(walk) for walk in walks if walk.label == "normal"]
    pace = np.array([walk.get(_PACE, np.nan) for walk in healthy])
    fitted = {}
    for name, direction in _SIGNS.items():
        values = np.array([walk.get(name, np.nan) for walk in healthy])
        seen = np.isfinite(values + pace)
        if len(set(people[seen])) < _FEWEST_PEOPLE or not np.ptp(pace[seen]) or not np.ptp(values[seen]):
            continue
        slope = 0.0 if name == QUICKNESS else np.polyfit(pace[seen], values[seen], 1)[0]
        excess = direction * (values - slope * pace)[seen]
        one, two = np.percentile(excess, _ONE_AND_TWO_DEVIATIONS)
        deviation = max(two - one, _LEAST_TAIL * excess.std())
        fitted[name] = direction * (one - deviation), slope, direction * deviation
    if not fitted:
        return None
    centres, slopes, deviations = np.array(list(fitted.values())).T
    unbounded = NormalRange(list(fitted), centres, slopes, deviations, np.inf)
    edge = np.percentile([unbounded.distance(walk) for walk in healthy], _EDGE_PERCENTILE)
    return NormalRange(list(fitted), centres, slopes, deviations, max(float(edge), _NEAREST_EDGE))


def _typical(walk: LabelledWalk) -> Features:
    names = [_PACE, *_SIGNS]
    values = np.ma.masked_invalid(
        [[_both_sides(features, name) for name in names] for features in walk.slices]
    )
    return dict(zip(names, values.mean(axis=0).filled(np.nan).tolist(), strict=True))


def with_distance(scores: np.ndarray, names: list[str], outside: np.ndarray | float) -> np.ndarray:
    """Of the chance that the scores leave for a normal gait, the share outside the range is `other`."""
    scores, whether = scores.copy(), names.index("abnormality")
    learnt = scores[..., whether].copy()
    moved, kept = -np.logaddexp(0, -outside), -np.logaddexp(0, outside)
    scores[..., whether] = np.minimum(np.logaddexp(learnt, moved) - kept, np.maximum(learnt, _SUREST_LOGIT))
    if "kind" in names:
        kind = scores[..., names.index("kind")]
        limp, other = learnt - np.logaddexp(0, -kind), learnt - np.logaddexp(0, kind)
        scores[..., names.index("kind")] = limp - np.logaddexp(other, moved)
    return scores
