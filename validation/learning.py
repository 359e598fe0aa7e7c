"""What labels, good and bad, do to a site. Half the people teach and half are tested, both ways."""

import tempfile
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Evidence, Gait, Route
from gaitwatch.gait.verdicts.learning import Lesson, Taught, Teacher, bias, without_bias
from gaitwatch.gait.verdicts.learning.lessons import as_lessons
from gaitwatch.gait.verdicts.learning.readings import networks
from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk, outcome_of
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning
from gaitwatch.nodes.alert.verdicts import Verdicts
from gaitwatch.nodes.contract.messages import News, Origin
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.infer.node import InferNode
from validation.figures import Better, Figure, count
from validation.learning_sites import People, alerts, through_a_biased_camera
from validation.skeletons import _recordings

SETS = {"camera": {"pose/koa": 1, "pose/brisk": 1}, "skeleton": {"skeleton/ucalgary": 1, "pose/mea": 2}}
"""Every nth file of each."""
FADING = Config().learning.fading
HIGH_FALSE_ALERTS, SOME_FALSE_ALERTS = 0.2, 0.05
WRONG_SHARE = 0.1
OPERATORS = 4
ROUNDS = 4
LABELS_A_DAY = 20
SOURCE = "door"
_ORIGIN = Origin(SOURCE, "", "", None, live=False)
_LABELS_IN_TURN: tuple[Gait | None, ...] = ("normal", "left_limp", None)

Experiment = Callable[[Teacher, People, np.random.Generator], Taught]


def lesson(walk: LabelledWalk, label: Gait, number: int, operators: int = 1) -> Lesson:
    return Lesson(walk.slices, label, SOURCE, str(number % operators), 86400 * number / LABELS_A_DAY)


def dismissing(labels: int) -> Experiment:
    def run(teacher: Teacher, people: People, rng: np.random.Generator) -> Taught:
        found = [
            w for w, hit in zip(people.abnormal, alerts(teacher.model, people.abnormal), strict=True) if hit
        ]
        order = islice(cycle(rng.permutation(len(found))), labels)
        return teacher.teach([lesson(found[i], "normal", n, OPERATORS) for n, i in enumerate(order)], FADING)

    return run


def _alerting(model: Model, people: People) -> set[int]:
    walks = people.healthy + people.abnormal
    return {id(walk) for walk, hit in zip(walks, alerts(model, walks), strict=True) if hit}


def thousand_labels(teacher: Teacher, people: People, rng: np.random.Generator) -> Taught:
    """On alerts, which after each round come from the model as taught so far."""
    lessons: list[Lesson] = []
    taught = teacher.teach([], FADING)
    for _ in range(ROUNDS):
        alerting = _alerting(taught.model, people)
        for walk in islice((w for w in people.passing(rng) if id(w) in alerting), 1000 // ROUNDS):
            wrong: Gait = "left_limp" if walk.label == "normal" else "normal"
            label = wrong if rng.random() < WRONG_SHARE else walk.label
            lessons.append(lesson(walk, label, len(lessons), OPERATORS))
        taught = teacher.teach(lessons, FADING)
    return taught


def _biases(model: Model, walks: list[LabelledWalk]) -> bias.Biases:
    found = {}
    for name, part in networks(model).items():
        passers = [passer for walk in walks if (passer := bias.walk_level(part, walk.slices))]
        found[name] = bias.bias_of(part.network, passers)
    return {SOURCE: found}


def unlabelled(teacher: Teacher, people: People, rng: np.random.Generator) -> Taught:
    return teacher.teach([], FADING, _biases(teacher.model, list(islice(people.passing(rng), 500))))


def fifty_labels(with_passers: bool) -> Experiment:
    """On alerts. A site also sees those who passed meanwhile, unless each walk comes from its own source."""

    def run(teacher: Teacher, people: People, rng: np.random.Generator) -> Taught:
        alerting, passed = _alerting(teacher.model, people), []
        lessons: list[Lesson] = []
        passing = people.passing(rng)
        while len(lessons) < 50:
            passed.append(walk := next(passing))
            if id(walk) in alerting:
                lessons.append(lesson(walk, walk.label, len(lessons)))
        return teacher.teach(lessons, FADING, _biases(teacher.model, passed * with_passers))

    return run


def nine_clips(teacher: Teacher, people: People, rng: np.random.Generator) -> Taught:
    groups = (people.healthy, 6), (people.abnormal, 3)
    walks = [group[i] for group, size in groups for i in rng.choice(len(group), size, replace=False)]
    return teacher.teach(as_lessons(walks), FADING)


class Trials:
    """One experiment on each half of a site's people."""

    def __init__(self, row: str, teacher: Teacher, site: People, experiment: Experiment) -> None:
        self.row, self._shipped, self._site = row, teacher.model, site
        rng = np.random.default_rng(0)
        self.taught = [experiment(teacher, teaching, rng) for teaching, _ in site.halves()]

    def judged(self, people: People) -> Iterator[tuple[Model, People]]:
        for taught, (_, tested) in zip(self.taught, people.halves(), strict=True):
            yield without_bias(taught.model, taught.biases.get(SOURCE, {})), tested

    def remaining(self, column: str, group: str, better: Better, people: People | None = None) -> Figure:
        """Of the walks on which the shipped model alerts."""
        flags, subjects = [], []
        for model, tested in self.judged(people or self._site):
            walks = getattr(tested, group)
            before = [walk for walk, hit in zip(walks, alerts(self._shipped, walks), strict=True) if hit]
            flags += alerts(model, before)
            subjects += [walk.subject for walk in before]
        return count(self.row, column, flags, better, subjects)

    def true_alerts(self) -> Figure:
        return self.remaining("True alerts left", "abnormal", "higher")

    def false_alerts(self) -> Figure:
        return self.remaining("False alerts left", "healthy", "lower")

    def told(self, better: Better) -> Figure:
        return Figure(self.row, "Site told", str(sum(bool(t.warnings) for t in self.taught)), "2", "", better)

    def against_shipped(self, right: Callable[[Model, People], list[bool]]) -> Iterator[Figure]:
        pairs = list(self.judged(self._site))
        for column, own, better in (("Right, shipped", False, ""), ("Right, taught", True, "higher")):
            flags = [
                flag for model, tested in pairs for flag in right(model if own else self._shipped, tested)
            ]
            yield Figure(self.row, column, str(sum(flags)), str(len(flags)), "", better)


def found_at_one_false_alert_rate(model: Model, people: People) -> list[bool]:
    healthy, abnormal = (
        [judge_walk(model, w.slices).peak for w in g] for g in (people.healthy, people.abnormal)
    )
    bar = np.quantile(healthy, 1 - SOME_FALSE_ALERTS, method="higher")
    return [peak > bar for peak in abnormal]


def normal_or_not(model: Model, people: People) -> list[bool]:
    walks = people.healthy + people.abnormal
    return [(outcome_of(model, walk).verdict == "normal") == (walk.label == "normal") for walk in walks]


def figures(route: Route, people: People) -> Iterator[Figure]:
    teacher = Teacher(shipped_model(route))
    for labels in (12, 100):
        trials = Trials(f"{labels} true alerts labelled normal", teacher, people, dismissing(labels))
        yield from (trials.true_alerts(), trials.told("higher"))
    usual = through_a_biased_camera(people, teacher.model, SOME_FALSE_ALERTS)
    trials = Trials("1,000 labels on alerts, a tenth wrong", teacher, usual, thousand_labels)
    yield from (trials.true_alerts(), trials.false_alerts(), trials.told(""))
    yield from trials.against_shipped(found_at_one_false_alert_rate)
    high = through_a_biased_camera(people, teacher.model, HIGH_FALSE_ALERTS)
    for row, experiment in {
        "50 true labels": fifty_labels(with_passers=True),
        "50 true labels, and no passers": fifty_labels(with_passers=False),
        "500 unlabelled": unlabelled,
    }.items():
        trials = Trials(f"Biased camera, {row}", teacher, high, experiment)
        yield from (trials.true_alerts(), trials.false_alerts(), trials.told(""))
        yield trials.remaining("True alerts left, unbiased", "abnormal", "higher", people)
    trials = Trials("`train --from shipped` on 9 of its walks", teacher, high, nine_clips)
    yield from (trials.true_alerts(), trials.false_alerts())
    yield trials.remaining("True alerts left, unbiased", "abnormal", "higher", people)
    yield from trials.against_shipped(normal_or_not)
    yield undone(route, people)


def undone(route: Route, people: People) -> Figure:
    """Through a journal, as on site."""
    walks, shipped = people.abnormal[:6] + people.healthy[:6], shipped_model(route).to_dict()
    with tempfile.TemporaryDirectory() as folder, Journal(Path(folder, "journal.sqlite")) as journal:
        learning, same = Learning(journal, Config()), []
        for number, walk in enumerate(walks):
            evidence = Evidence(route, number, 0, 0.0, 1.0, "toward", {}, walk.slices, finished=True)
            for _, belief in InferNode(Config()).handle(News(_ORIGIN, 0.0, str(number), evidence)):
                for event in Verdicts().handle(belief):
                    journal.append(event)
        for label in _LABELS_IN_TURN:
            for number in range(len(walks)):
                learning.confirm(str(number), label)
            same.append(learning.model(route).to_dict() == shipped)
    exact = same == [label is None for label in _LABELS_IN_TURN]
    return Figure("Every label changed, then undone", "Shipped tables", str(int(exact)), "1", "", "higher")


def _people(data: Path, route: Route) -> People:
    recordings = (r for name, every in SETS[route].items() for r in _recordings(data / name)[::every])
    return People.of(recording.labelled() for recording in recordings if recording.file.label)


def camera(data: Path) -> Iterator[Figure]:
    return figures("camera", _people(data, "camera"))


def skeleton(data: Path) -> Iterator[Figure]:
    return figures("skeleton", _people(data, "skeleton"))
