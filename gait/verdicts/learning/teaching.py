"""A model, its lessons and its cameras' biases → the model as taught, and what was held back."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.dbn import Network
from gaitwatch.gait.verdicts.learning import bias
from gaitwatch.gait.verdicts.learning.guard import Guard, Rule
from gaitwatch.gait.verdicts.learning.lessons import Lesson, weights
from gaitwatch.gait.verdicts.learning.readings import (
    ABNORMALITY,
    PLAIN,
    Reading,
    alert_peak,
    is_graded,
    networks,
    peak_of,
    read,
    with_network,
    with_parts,
)
from gaitwatch.gait.verdicts.learning.tables import Case, Change, change_of, with_table
from gaitwatch.gait.verdicts.methods.model import Model
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

_MOST_CHANGE = math.log(30)  # in any level's log odds, until the site has shown what abnormal means there
_MOST_AIDED_CHANGE = math.log(10_000)
_MOST_FALL = PLAIN
"""In a borderline limp's log odds, by labels and a camera's bias together. So plain limps still alert."""
_MOST_DOUBTED_FALL = PLAIN / 2
_DOUBTED_MARGIN = 1.5 * PLAIN
"""False alerts crowd the threshold. Dismissed walks whose median lies this far past it are true limps."""
_FEWEST_CONFIRMED = 10
_MOST_CONFIRMED = 60
"""That the guard tries. They are drawn from all, since later ones are only those that still alerted."""
_MOST_FROM_ONE = 2 / 3
"""Of the alerts that were labelled normal: the share that one operator may have given, to go further."""
_HALVINGS = 7
_LATEST_LABELS = 50
_FEWEST_DOUBTED = 5
_MOST_DOUBTED_SHARE = 1 / 3
"""Of the latest labels on plainly abnormal walks. Slips of the hand would be far fewer."""

Taken = list[tuple[Lesson, Reading]]


@dataclass(frozen=True)
class Taught:
    model: Model
    lessons: int
    """How many it could read."""
    biases: bias.Biases
    """As far as the guard allows them."""
    warnings: list[str]


class Teacher:
    """Keeps its readings of the lessons, so teaching again after one more is quick."""

    def __init__(self, model: Model, rules: Sequence[Rule] = ()) -> None:
        self.model = model
        self._parts = {name: _NetworkLearner(part, rules) for name, part in networks(model).items()}

    def teach(
        self,
        lessons: Sequence[Lesson],
        fading: float,
        biases: bias.Biases | None = None,
        unconfirmed: Sequence[list[Features]] = (),
    ) -> Taught:
        """`unconfirmed` walks teach last, by the model's own verdicts and within its bounds on those."""
        taught, used, warnings = {}, set(), []
        allowed: bias.Biases = {}
        for name, learner in self._parts.items():
            found = {source: each[name] for source, each in (biases or {}).items() if each.get(name)}
            taken = learner.take(lessons, learner.bounded(found, learner.model.network))
            used |= {lesson for lesson, _ in taken}
            network, said = learner.learn(taken, fading)
            for source, levels in learner.bounded(found, network).items():
                allowed.setdefault(source, {})[name] = levels
            warnings += [f"for the {name}, {words}" for words in said]
            taught[name] = with_network(learner.model, network)
            for slices in unconfirmed:
                taught[name].learn(slices, None, fading)
        return Taught(with_parts(self.model, taught), len(used), allowed, warnings)


class _NetworkLearner:
    """One network."""

    def __init__(self, model: NetworkModel, rules: Sequence[Rule]) -> None:
        self.model, self._guard, self._bar = model, Guard(model, rules), alert_peak(model.header)
        self._readings: dict[Lesson, Reading | None] = {}

    def take(self, lessons: Sequence[Lesson], biases: dict[str, float]) -> Taken:
        """Those that it can read, each less its camera's bias. A label that it cannot name is no lesson."""
        known = self._readings
        self._readings = {
            each: known[each] if each in known else read(self.model, each.slices) for each in lessons
        }
        taken = []
        for lesson, reading in self._readings.items():
            if reading and lesson.label in self.model.header.gaits:
                if levels := biases.get(lesson.source):
                    reading = replace(reading, worst=bias.moved(reading.worst, -levels))
                taken.append((lesson, reading))
        return taken

    def learn(self, taken: Taken, fading: float) -> tuple[Network, list[str]]:
        """The network, and any warnings."""
        if not taken:
            return self.model.network, []
        if not is_graded(self.model):
            return self._as_published(taken, fading)
        changes = self._changes(taken, fading)
        whether = changes.pop(ABNORMALITY)
        others = self.model.network
        for node, change in changes.items():
            others = with_table(others, node, change.table())
        confirmed = [r for lesson, r in taken if lesson.label != "normal" and r.peak >= self._bar]
        dismissed = [(lesson, r) for lesson, r in taken if lesson.label == "normal" and r.peak >= self._bar]
        aided = len(confirmed) >= _FEWEST_CONFIRMED and _is_from_several_operators(dismissed)
        drawn = np.random.default_rng(0).permutation(len(confirmed))[:_MOST_CONFIRMED]
        own, guard = [confirmed[i] for i in drawn], self._guard
        margins = [reading.peak - self._bar for _, reading in dismissed[-_LATEST_LABELS:]]
        most_fall = _MOST_DOUBTED_FALL if margins and np.median(margins) > _DOUBTED_MARGIN else _MOST_FALL
        levels = np.arange(len(whether.log_ratios))

        def within(fall: float | np.ndarray, rise: float) -> Network:
            return with_table(others, ABNORMALITY, whether.table(fall, rise))

        def keeps_plain_limps(network: Network) -> bool:
            return guard.fall(network) <= most_fall and not guard.misses(network)

        def unbounded_below(level: float) -> Network:
            return within(fall + _MOST_AIDED_CHANGE * np.clip(level - levels, 0, 1) ** 2, rise)

        rise = _largest_passing(lambda most: not guard.floods(within(0, most)), _MOST_CHANGE)
        fall = _largest_passing(lambda most: keeps_plain_limps(within(most, rise)), _MOST_CHANGE)
        freed = (
            _largest_passing(lambda k: not guard.misses_severe(unbounded_below(k), own), len(levels))
            if aided
            else 0
        )
        network, free = unbounded_below(freed), within(math.inf, math.inf)
        warnings = _doubtful_label_warnings(taken, self._bar)
        if harm := (guard.misses_severe(free, own) if aided else guard.misses(free)) or guard.floods(free):
            warnings.append(f"learning is held back, because the labels would make it {harm}")
        elif not aided and (still := self._still_alerting(dismissed, network, free)) >= _FEWEST_DOUBTED:
            warnings.append(
                f"learning is held back, and {still} walks that were labelled normal would still alert;"
                f" to go further it needs {_FEWEST_CONFIRMED} confirmed alerts, and several operators' labels"
            )
        return network, warnings

    def bounded(self, biases: dict[str, float], network: Network) -> dict[str, float]:
        """A camera's bias is likely to be in its limps' scores too, but the bound does not count on it."""

        def passes(levels: float) -> bool:
            moved = bias.expecting(network, levels)
            return self._guard.fall(moved) <= _MOST_FALL and not self._guard.blinds(moved)

        most = round(_largest_passing(passes, bias.MOST_LEVELS), 2) if biases else 0.0
        return {source: min(levels, most) for source, levels in biases.items() if most}

    def _changes(self, taken: Taken, fading: float) -> dict[str, Change]:
        lessons, readings = map(list, zip(*taken, strict=True))
        weighed, changes = weights(lessons, readings), {}
        for node in readings[0].levels:
            cases = (
                Case(
                    r.worst if node == ABNORMALITY else r.levels[node], lesson.label, lesson.operator, weight
                )
                for (lesson, r), weight in zip(taken, weighed, strict=True)
            )
            if change := change_of(self.model.network, node, cases, fading, self.model.header.limp_rate):
                changes[node] = change
        return changes

    def _as_published(self, taken: Taken, fading: float) -> tuple[Network, list[str]]:
        """Kozlow et al.'s rule, with nothing weighed or held back."""
        model = with_network(self.model, self.model.network)
        for lesson, _ in taken:
            model.learn(list(lesson.slices), lesson.label, fading)
        harm = self._guard.misses(model.network) or self._guard.floods(model.network)
        return model.network, [f"the labels make it {harm}, and its method holds nothing back"] * bool(harm)

    def _still_alerting(self, dismissed: Taken, network: Network, free: Network) -> int:
        header = self.model.header
        return sum(
            peak_of(header, free, reading.evidence) < self._bar <= peak_of(header, network, reading.evidence)
            for _, reading in dismissed[-_LATEST_LABELS:]
        )


def _is_from_several_operators(dismissed: Taken) -> bool:
    given = Counter(lesson.operator for lesson, _ in dismissed[-_LATEST_LABELS:])
    return max(given.values(), default=0) <= _MOST_FROM_ONE * given.total()


def _doubtful_label_warnings(taken: Taken, bar: float) -> list[str]:
    plain = [lesson.label for lesson, reading in taken[-_LATEST_LABELS:] if reading.peak >= bar + PLAIN]
    doubted = plain.count("normal")
    if doubted < _FEWEST_DOUBTED or doubted <= _MOST_DOUBTED_SHARE * len(plain):
        return []
    return [
        f"{doubted} plainly abnormal walks were lately labelled normal, and their lessons are held back;"
        ' for a harmless walker who does limp, answer "No action needed"'
    ]


def _largest_passing(passes: Callable[[float], bool], most: float) -> float:
    """By bisection. 0 is taken to pass."""
    low, high = 0.0, most
    if passes(most):
        return most
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low
