"""A labelled walk, and how much it weighs beside the others."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.evidence import Features, Gait
from gaitwatch.gait.verdicts.learning.readings import Reading
from gaitwatch.gait.verdicts.methods.features import LabelledWalk

_DAY_S = 86400
_LABELS_A_DAY = 50
"""What one operator can look at with care. Their nth label of a day beyond that weighs 50 / n."""
_PASSES_A_DAY = 2  # how often one person is taken to pass a camera: there and back
_ALIKE_LEVELS = 1.5  # one person's walks lie about this close on every node
_REMEMBERED_DAYS = 60


@dataclass(frozen=True, eq=False)
class Lesson:
    slices: Iterable[Features]
    """Read more than once."""
    label: Gait
    source: str = ""
    operator: str = ""
    time_s: float = 0.0


def as_lessons(walks: list[LabelledWalk]) -> list[Lesson]:
    """A subject's walks count as passes on following days, so those that are alike share their weight."""
    taken: Counter[str] = Counter()
    lessons = []
    for walk in walks:
        lessons.append(
            Lesson(walk.slices, walk.label, walk.subject, walk.subject, _DAY_S * taken[walk.subject])
        )
        taken[walk.subject] += 1
    return lessons


def weights(lessons: list[Lesson], readings: list[Reading]) -> np.ndarray:
    """From 0 to 1, for lessons in order of time. None depends on a later one."""
    return _for_operators(lessons) * _for_regulars(lessons, readings)


def _for_operators(lessons: list[Lesson]) -> np.ndarray:
    given: Counter[tuple[str, float]] = Counter()
    found = []
    for lesson in lessons:
        given[lesson.operator, lesson.time_s // _DAY_S] += 1
        found.append(min(1.0, _LABELS_A_DAY / given[lesson.operator, lesson.time_s // _DAY_S]))
    return np.array(found)


def _for_regulars(lessons: list[Lesson], readings: list[Reading]) -> np.ndarray:
    """Nobody is recognised. But a source's first two lessons of a day may be one person's, as on other days.

    So each shares one lesson's weight with the earlier ones that are like it. A third is someone else's.
    """
    levels = np.array([[reading.level(node) for node in reading.levels] for reading in readings])
    days = np.array([lesson.time_s // _DAY_S for lesson in lessons])
    earlier: dict[tuple[str, Gait], list[int]] = defaultdict(list)
    found = np.ones(len(lessons))
    for i, lesson in enumerate(lessons):
        others = earlier[lesson.source, lesson.label]
        ages = days[i] - days[others]
        if np.sum(ages == 0) < _PASSES_A_DAY:
            alike = np.abs(levels[others] - levels[i]).max(axis=1) < _ALIKE_LEVELS
            found[i] = 1 / (1 + np.sum(alike & (ages < _REMEMBERED_DAYS)))
        others.append(i)
    return found
