"""`train --from`: adapts a model to a site's few walks, from tables and journals, and keeps what it knew."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES, Route
from gaitwatch.gait.verdicts.learning import Lesson, Taught, Teacher
from gaitwatch.gait.verdicts.learning.lessons import as_lessons
from gaitwatch.gait.verdicts.learning.readings import networks, renamed
from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, load_model, shipped_model, with_shipped_parts
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning.lessons import MOST_LESSONS, labelled_walks
from gaitwatch.site.backup import clear_errors
from gaitwatch.train.training import Recording, Trained

SHIPPED = "shipped"


@dataclass(frozen=True)
class _Example:
    route: Route
    walk: LabelledWalk
    lesson: Lesson


def model_in(path: Path) -> Model:
    model = load_model(path)
    if not networks(model):
        raise InputError(
            f"{path}: the method {model.header.method} has no tables to adapt; use dbn or kozlow"
        )
    return with_shipped_parts(model)


def adapted(
    start: Model | None,
    recordings: list[Recording],
    journals: Iterable[Path],
    route: Route | None,
    **header: float,
) -> Trained:
    """Without `start`, it is the shipped model. `header` may set `alert_threshold`."""
    examples = _from_recordings(recordings) + [each for path in journals for each in _from_journal(path)]
    if start and route not in (None, start.route):
        raise InputError(f"{start.name} is a {start.route} model; drop --route")
    route = start.route if start else route
    examples = sorted(
        (each for each in examples if route in (None, each.route)), key=lambda each: each.lesson.time_s
    )
    if not examples:
        raise InputError(
            f"no labelled {route or 'camera or skeleton'} walk is there to learn from; label some"
        )
    if len({each.route for each in examples}) > 1:
        raise InputError(
            "one model cannot serve both video and skeletons; give --route camera or --route skeleton"
        )
    teacher = Teacher(start or shipped_model(examples[0].route))

    def teach(subjects: set[str]) -> Taught:
        """Nothing fades, since a table's walks have no order in time."""
        taught = teacher.teach(
            [each.lesson for each in examples if each.walk.subject in subjects], fading=1.0
        )
        return replace(taught, model=renamed(taught.model, **header))

    taught = teach({each.walk.subject for each in examples})
    if not taught.lessons:
        raise InputError(f"{teacher.model.name} can read none of the labelled walks; label newer ones")
    walks = [each.walk for each in examples]
    return Trained(taught.model, walks, lambda subjects: teach(subjects).model, taught.warnings)


def _from_recordings(recordings: Iterable[Recording]) -> list[_Example]:
    found = [(r.route, r.labelled()) for r in recordings if r.route and r.file.label and r.labelled().slices]
    lessons = as_lessons([walk for _, walk in found])
    return [_Example(route, walk, lesson) for (route, walk), lesson in zip(found, lessons, strict=True)]


def _from_journal(path: Path) -> list[_Example]:
    """Nobody is recognised there, so each walk counts as another person's."""
    with clear_errors(path), Journal(path, create=False) as journal:
        return [
            _Example(route, LabelledWalk(list(lesson.slices), lesson.label, record["id"]), lesson)
            for route in ROUTES
            for record, lesson in labelled_walks(journal, route, MOST_LESSONS)
        ]
