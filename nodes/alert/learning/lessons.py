"""Lessons in the journal. Each has its own copy of a walk's slices, which outlasts the walk's retention."""

import base64
import json
import zlib
from collections.abc import Collection, Iterator
from functools import lru_cache

from gaitwatch.gait.evidence import Features, Gait, Route
from gaitwatch.gait.verdicts.learning import Lesson
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Record

MOST_LESSONS = 2000
"""For one model. With the default fading, older ones have long ceased to count."""
_MOST_SLICES = 80
_ERASED = "{}"
"""The row stays, so that its number is never given to another."""
_LABELLED = """
    SELECT record, label, stored_s, (
        SELECT who FROM actions WHERE walk = id AND action = 'labelled' ORDER BY number DESC
    ) FROM walks CROSS JOIN events USING (seq)
    WHERE label NOT NULL AND kind = 'walk' AND json_extract(record, '$.route') = ? ORDER BY seq DESC
"""


class _Packed:
    """Unpacked, 2,000 lessons would take over 100 MB."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __iter__(self) -> Iterator[Features]:
        return iter(json.loads(zlib.decompress(base64.b64decode(self._text))))


def labelled_walks(journal: Journal, route: Route, most: int) -> list[tuple[Record, Lesson]]:
    """The latest that still have their slices, oldest first, whether or not they taught anything."""
    found: list[tuple[Record, Lesson]] = []
    for text, label, stored_s, who in journal.db.execute(_LABELLED, (route,)).fetchall():
        record = json.loads(text)
        if len(found) < most and (slices := journal.details(record["seq"]).get("slices")):
            found.append((record, Lesson(slices, label, record["source"], who or "", stored_s)))
    return found[::-1]


def add(journal: Journal, record: Record, lesson: Lesson) -> int:
    packed = base64.b64encode(zlib.compress(json.dumps(list(lesson.slices)[:_MOST_SLICES]).encode())).decode()
    stored = {"label": lesson.label, "source": lesson.source, "operator": lesson.operator, "slices": packed}
    values = record["seq"], record["route"], lesson.time_s, json.dumps(stored)
    return journal.db.execute("INSERT INTO lessons VALUES (NULL, ?, ?, ?, ?)", values).lastrowid or 0


def load(journal: Journal, numbers: Collection[int]) -> list[Lesson]:
    """Oldest first, without any that have been erased."""
    query = (
        "SELECT time_s, lesson FROM lessons WHERE number IN (SELECT value FROM json_each(?)) ORDER BY number"
    )
    rows = journal.db.execute(query, (json.dumps(list(numbers)),)).fetchall()
    return [_lesson(time_s, text) for time_s, text in rows if text != _ERASED]


def of_walk(journal: Journal, seq: int) -> dict[int, Gait]:
    query = "SELECT number, json_extract(lesson, '$.label') FROM lessons WHERE seq = ?"
    return dict(journal.db.execute(query, (seq,)))


def erase(journal: Journal, seq: int) -> None:
    journal.db.execute("UPDATE lessons SET seq = NULL, time_s = 0, lesson = ? WHERE seq = ?", (_ERASED, seq))


def existing(journal: Journal, route: Route) -> set[int]:
    query = "SELECT number FROM lessons WHERE route = ? AND lesson != ?"
    return {number for (number,) in journal.db.execute(query, (route, _ERASED))}


def forget_unused(journal: Journal, used: Collection[int]) -> None:
    """One that is out of use is kept for a rollback only for as long as its walk is."""
    unused = "seq IS NULL AND number NOT IN (SELECT value FROM json_each(?))"
    numbers = (json.dumps(list(used)),)
    journal.db.execute(
        f"DELETE FROM lessons WHERE {unused} AND number < (SELECT max(number) FROM lessons)", numbers
    )
    journal.db.execute(f"UPDATE lessons SET time_s = 0, lesson = '{_ERASED}' WHERE {unused}", numbers)


@lru_cache(maxsize=2 * MOST_LESSONS)
def _lesson(time_s: float, text: str) -> Lesson:
    """The same object each time, by which a teacher knows that it has read it."""
    stored = json.loads(text)
    return Lesson(_Packed(stored["slices"]), stored["label"], stored["source"], stored["operator"], time_s)
