"""Compares a model that was just trained with the shipped one, on left-out people and the reference walks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.verdicts.learning.comparison import on_reference
from gaitwatch.gait.verdicts.methods import Model, shipped_model, with_shipped_parts
from gaitwatch.gait.verdicts.methods.evaluation import Outcome, outcome_of
from gaitwatch.train.training import Trained

_FOLDS = 3
_CHANCE_SHARE = 0.02
"""Of the walks. A smaller difference is not called worse."""

_MEASURES: dict[str, tuple[int, Callable[[Outcome], bool], Callable[[Outcome], bool]]] = {
    "right about normal or not": (
        1,
        lambda o: True,
        lambda o: (o.verdict == "normal") == (o.label == "normal"),
    ),
    "alerts on abnormal walks": (1, lambda o: o.label != "normal", lambda o: o.alert),
    "alerts on normal walks": (-1, lambda o: o.label == "normal", lambda o: o.alert),
}
"""Whether more is better, which walks count, and which of those are a hit."""


@dataclass
class Comparison:
    lines: list[str] = field(default_factory=list)
    worse: list[str] = field(default_factory=list)

    def add(self, what: str, new: int, shipped: int, total: int, worse: bool) -> None:
        self.lines.append(f"  {what}: {new} of {total}, and the shipped model {shipped}")
        self.worse += [what] * worse


def compare(made: Trained) -> Comparison:
    model, result = made.model, Comparison()
    shipped = shipped_model(model.route)
    pairs = _left_out(made, shipped)
    if not pairs:
        result.lines.append("  left-out people: too few subjects to leave any out")
    for what, (sign, counts, hits) in _MEASURES.items():
        if group := [pair for pair in pairs if counts(pair[0])]:
            new, old = (sum(hits(pair[side]) for pair in group) for side in (0, 1))
            worse = sign * (old - new) > math.floor(_CHANCE_SHARE * len(group))
            result.add(f"left-out people, {what}", new, old, len(group), worse)
    for tally in on_reference(with_shipped_parts(model), shipped):
        result.add(tally.what, tally.alerts, tally.standard, tally.walks, tally.is_worse())
    return result


def _left_out(made: Trained, shipped: Model) -> list[tuple[Outcome, Outcome]]:
    subjects, pairs = sorted({walk.subject for walk in made.walks}), []
    for fold in range(min(_FOLDS, len(subjects)) if len(subjects) > 1 else 0):
        out = set(subjects[fold::_FOLDS])
        try:
            model = with_shipped_parts(made.again(set(subjects) - out))
        except InputError:  # the others are too few to train on
            continue
        pairs += [
            (outcome_of(model, walk), outcome_of(shipped, walk)) for walk in made.walks if walk.subject in out
        ]
    return pairs
