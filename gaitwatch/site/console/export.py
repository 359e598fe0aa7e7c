"""Walks as CSV."""

import csv
import io
import json
import threading
import time
from collections.abc import Iterator
from datetime import datetime, tzinfo
from typing import Any

from gaitwatch.gait.evidence import GAITS
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.site.console.walks import WalkFilter, matches

_COLUMNS = ("time", "id", "seq", "source", "track", "direction", "gait", "alert", "reason")
_MEASURES = ("cadence_spm", "steps", "speed_mps", "step_length_m")
_ADDED = ("withheld", "peak", "threshold", "repeat")
"""After the columns of the first release, which a program may know by their places."""
_OF_THE_LANE = ("lane", "incident", "started_at", "ended_at")
_PAGE = 100
"""Each is one short read, and holds Python's lock for a few milliseconds."""
_one_at_a_time = threading.Lock()


def export(journal: Journal, wanted: WalkFilter, zone: tzinfo | None) -> Iterator[str]:
    """Every match. The byte-order mark makes spreadsheets read it as UTF-8."""
    probabilities = [f"p_{gait}" for gait in GAITS]
    first = [*_COLUMNS, *probabilities, *_MEASURES, "evidence", "label", "note"]
    yield "\ufeff" + _csv([[*first, *_ADDED, "local_time", *_OF_THE_LANE]])
    wanted = wanted.model_copy(update={"limit": _PAGE})
    while True:
        with _one_at_a_time:
            began_s = time.thread_time()
            found = [(json.loads(text), label, note) for text, label, note, _ in matches(journal, wanted)]
            page = _csv([_row(*each, zone) for each in found])
            time.sleep(time.thread_time() - began_s)  # all exports together take half a core at most
        if not found:
            return
        yield page
        wanted = wanted.model_copy(update={"before": found[-1][0]["seq"]})


def _row(record: Record, label: str | None, note: str | None, zone: tzinfo | None) -> list[object]:
    return [
        *(record[column] for column in _COLUMNS),
        *(record["probabilities"][gait] for gait in GAITS),
        *(record["measures"].get(measure) for measure in _MEASURES),
        "; ".join(record["evidence"]),
        label,
        note,
        *(record.get(column) for column in _ADDED),
        datetime.fromisoformat(record["time"]).astimezone(zone).isoformat(" ", "seconds"),
        *(record.get(column) for column in _OF_THE_LANE),
    ]


def _csv(rows: list[Any]) -> str:
    def as_text(cell: object) -> object:
        formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if formula else cell

    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue()
