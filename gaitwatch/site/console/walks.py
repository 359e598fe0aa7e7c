"""The journal as the console lists it: the feed, the alerts that wait, and one walk in full."""

import json
import math
import time
from datetime import UTC, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from gaitwatch.gait.evidence import Gait
from gaitwatch.nodes.alert.actions import actions
from gaitwatch.nodes.alert.answers import last_answer, latest_record
from gaitwatch.nodes.alert.incidents import other_walks
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Record

MISSED_AFTER_S = 300.0
"""By then the person has gone."""
_WAITS_S = 3600.0
_MISSED_COUNTED_S = _DAY_S = 86400
_MOST_WAITING = 50
_FAR_FUTURE_S = 2.0**37
_FIRST_OF_ITS_INCIDENT = """NOT EXISTS (
    SELECT 1 FROM summaries AS other INDEXED BY summaries_by_incident
    WHERE other.incident = summaries.incident
    AND (other.waiting_s, other.seq) < (summaries.waiting_s, summaries.seq)
)"""


class WalkFilter(BaseModel):
    model_config = ConfigDict(extra="forbid")

    id: str | None = None
    """Or its start."""
    source: str | None = None
    gait: Gait | Literal["undetermined"] | None = None
    alert: bool | None = None
    withheld: bool | None = None
    missed: bool | None = None
    start: datetime | None = Field(None, alias="from")
    end: datetime | None = Field(None, alias="to")
    before: int | None = Field(None, ge=0, lt=2**63)
    limit: int = Field(50, ge=1, le=1000)

    @property
    def span_s(self) -> tuple[float, float]:
        return _seconds(self.start, -_FAR_FUTURE_S), _seconds(self.end, _FAR_FUTURE_S)


def feed(journal: Journal, wanted: WalkFilter) -> list[Record]:
    """Newest first, each with what officers have said of it."""
    return [_shown(journal, *row) for row in matches(journal, wanted)]


def matches(journal: Journal, wanted: WalkFilter) -> list[tuple[str, str | None, str | None, float | None]]:
    """The record as text, the label, the note, and since when an unanswered alert has waited."""
    where, values = _conditions(wanted)
    first, last = 0, (2**63 - 1 if wanted.before is None else wanted.before - 1)
    if wanted.start or wanted.end:
        query = "SELECT min(first_seq), max(last_seq) FROM spans WHERE day BETWEEN ? AND ?"
        first, newest = journal.db.execute(query, [each // _DAY_S for each in wanted.span_s]).fetchone()
        last = min(last, newest or 0)
    chosen = (
        f"SELECT seq, waiting_s FROM summaries {_index(wanted)} WHERE {where}"
        " AND +time_s >= ? AND +time_s < ? AND seq BETWEEN ? AND ? ORDER BY seq DESC LIMIT ?"
    )
    return journal.db.execute(
        f"SELECT record, label, note, waiting_s FROM ({chosen}) CROSS JOIN events USING (seq)"
        " LEFT JOIN walks USING (seq) ORDER BY seq DESC",
        (*values, *wanted.span_s, first, last, wanted.limit),
    ).fetchall()


def count(journal: Journal, wanted: WalkFilter) -> int:
    """Of all that match, whatever `before` and `limit` are. Whole days come from the totals."""
    (where, values), (start_s, end_s) = _conditions(wanted), wanted.span_s

    def between(low_s: float, high_s: float, index: str = "INDEXED BY summaries_by_time") -> int:
        query = f"SELECT count(*) FROM summaries {index} WHERE {where} AND time_s >= ? AND time_s < ?"
        return journal.db.execute(query, (*values, low_s, high_s)).fetchone()[0]

    def total(table: str, days: str = "1") -> int:
        return int(
            journal.db.execute(
                f"SELECT total(walks) FROM {table} WHERE {where} AND {days}", values
            ).fetchone()[0]
        )

    first, last = math.ceil(start_s / _DAY_S), math.floor(end_s / _DAY_S)
    if wanted.id or wanted.missed is not None:
        return between(start_s, end_s, _index(wanted))
    if not (wanted.start or wanted.end):
        return total("by_kind")
    if first > last:
        return between(start_s, end_s)
    edges = between(start_s, first * _DAY_S) + between(last * _DAY_S, end_s)
    return edges + total("by_day", f"day >= {first} AND day < {last}")


def sources(journal: Journal) -> list[str]:
    """All that have a walk here, even if they have left the config."""
    return [source for (source,) in journal.db.execute("SELECT DISTINCT source FROM by_kind")]


def waiting(journal: Journal) -> dict[str, Any]:
    """The last hour's unanswered incidents, newest first; and how many the last day has missed."""
    now_s = time.time()
    rows = journal.db.execute(
        "SELECT record, walks.label, note, waiting_s FROM summaries CROSS JOIN events USING (seq)"
        f" LEFT JOIN walks USING (seq) WHERE waiting_s > ? AND {_FIRST_OF_ITS_INCIDENT}"
        " ORDER BY waiting_s DESC LIMIT ?",
        (now_s - _WAITS_S, _MOST_WAITING),
    ).fetchall()
    query = (
        f"SELECT count(*) FROM summaries WHERE waiting_s > ? AND waiting_s < ? AND {_FIRST_OF_ITS_INCIDENT}"
    )
    (missed,) = journal.db.execute(query, (now_s - _MISSED_COUNTED_S, now_s - MISSED_AFTER_S)).fetchone()
    return {"waiting": [_shown(journal, *row) for row in rows], "missed": missed}


def whole_walk(journal: Journal, walk_id: str) -> dict[str, Any]:
    record, alert = latest_record(journal, walk_id), journal.find("alert", walk_id)
    said = journal.db.execute(
        "SELECT walks.label, note, waiting_s FROM events LEFT JOIN walks USING (seq)"
        " LEFT JOIN summaries USING (seq) WHERE seq = ?",
        (record["seq"],),
    ).fetchone()
    details = journal.details(record["seq"])
    return _shown(journal, json.dumps(record), *said or (None,) * 3) | {
        "sides": _sides(record["measures"]),
        "signals": details.get("signals", {}),
        "figure": details.get("figure") or (alert and journal.details(alert["seq"]).get("figure")),
        "actions": actions(journal, walk_id),
    }


def _shown(
    journal: Journal, text: str, label: str | None, note: str | None, waiting_s: float | None
) -> Record:
    record = json.loads(text)
    alert = journal.find("alert", record["id"]) if record["alert"] else None
    return record | {
        "label": label,
        "note": note,
        "alerted": alert and {key: alert[key] for key in ("time", "gait")},
        "also": other_walks(journal.db, record),
        "answer": last_answer(journal, record["id"]),
        "missed": waiting_s is not None and waiting_s < time.time() - MISSED_AFTER_S,
    }


def _conditions(wanted: WalkFilter) -> tuple[str, list[Any]]:
    """All but those on time. Without `id` and `missed`, they hold for the totals too."""
    given = {
        "source = ?": wanted.source,
        "gait = ?": wanted.gait,
        "seq IN (SELECT seq FROM events WHERE id >= ?1 AND id < ?1 || char(1114111))": wanted.id,
    }
    used = {condition: value for condition, value in reversed(given.items()) if value is not None}
    conditions = list(used)
    for outcome, asked in (("alert", wanted.alert), ("withheld", wanted.withheld)):
        if asked is not None:
            conditions.append(
                f"outcome != '' AND outcome = '{outcome}'" if asked else f"outcome != '{outcome}'"
            )
    if wanted.missed is not None:
        missed = f"waiting_s < {time.time() - MISSED_AFTER_S}"
        conditions.append(
            f"outcome != '' AND outcome = 'alert' AND {missed}" if wanted.missed else f"({missed}) IS NOT 1"
        )
    return " AND ".join(conditions) or "1", list(used.values())


def _index(wanted: WalkFilter) -> str:
    """The one that passes over fewest rows. SQLite cannot know that nearly all walks are normal."""
    if wanted.id:
        return "NOT INDEXED"
    if wanted.alert or wanted.withheld or wanted.missed:
        return "INDEXED BY summaries_by_outcome"
    if wanted.gait and not (wanted.source and wanted.gait == "normal"):
        return "INDEXED BY summaries_by_gait"
    return "INDEXED BY summaries_by_source" if wanted.source is not None else "NOT INDEXED"


def _seconds(when: datetime | None, otherwise: float) -> float:
    return when.replace(tzinfo=when.tzinfo or UTC).timestamp() if when else otherwise


def _sides(measures: dict[str, float]) -> list[dict[str, Any]]:
    names = [name.removeprefix("left_") for name in measures if name.startswith("left_")]
    return [
        {"name": name, "left": measures[f"left_{name}"], "right": measures[f"right_{name}"]}
        for name in names
        if f"right_{name}" in measures
    ]
