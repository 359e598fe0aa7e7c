"""Made sites for learning: real walks, split by person, and a camera through which everyone scores high."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.methods import LabelledWalk, Model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk

LIMP_RATE = 0.05
_HALVINGS = 7
_MOST_BIAS = 1.5
"""In differences between the mean abnormal slice and the mean healthy one."""


@dataclass(frozen=True)
class People:
    healthy: list[LabelledWalk]
    abnormal: list[LabelledWalk]

    @classmethod
    def of(cls, walks: Iterable[LabelledWalk]) -> "People":
        seen = [walk for walk in walks if walk.slices]
        return cls([w for w in seen if w.label == "normal"], [w for w in seen if w.label != "normal"])

    def halves(self) -> Iterator[tuple["People", "People"]]:
        """Those who teach and those who are tested, each way round."""
        walks = self.healthy + self.abnormal
        first = set(sorted({walk.subject for walk in walks})[::2])
        one, other = (People.of(w for w in walks if (w.subject in first) == side) for side in (True, False))
        yield one, other
        yield other, one

    def passing(self, rng: np.random.Generator) -> Iterator[LabelledWalk]:
        """Without end, drawn with replacement."""
        while True:
            group = self.abnormal if rng.random() < LIMP_RATE else self.healthy
            yield group[rng.integers(len(group))]


def alerts(model: Model, walks: Iterable[LabelledWalk]) -> list[bool]:
    return [judge_walk(model, walk.slices).alerted for walk in walks]


def through_a_biased_camera(people: People, model: Model, false_alert_rate: float) -> People:
    """Every slice is moved toward the mean left-sided abnormal one, until that share of the healthy alert."""
    one_sided = [walk.mirrored() if walk.label == "right_limp" else walk for walk in people.abnormal]
    healthy, abnormal = _mean_slice(people.healthy), _mean_slice(one_sided)
    toward = {name: abnormal[name] - healthy[name] for name in healthy if name in abnormal}

    def moved(walks: list[LabelledWalk], size: float) -> list[LabelledWalk]:
        return [
            replace(w, slices=[{n: v + size * toward.get(n, 0.0) for n, v in s.items()} for s in w.slices])
            for w in walks
        ]

    low, high = 0.0, _MOST_BIAS
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = np.mean(alerts(model, moved(people.healthy, middle))) >= false_alert_rate
        low, high = (low, middle) if enough else (middle, high)
    return People(moved(people.healthy, high), moved(people.abnormal, high))


def _mean_slice(walks: list[LabelledWalk]) -> Features:
    values: dict[str, list[float]] = {}
    for name, value in (item for walk in walks for features in walk.slices for item in features.items()):
        values.setdefault(name, []).append(value)
    return {name: float(np.mean(each)) for name, each in values.items()}
