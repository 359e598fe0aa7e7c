"""The journal as the console reads it: the feed, one walk in full, the export and the totals."""

import csv
import io
import json
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from gaitwatch.gait.evidence import GAITS, Gait
from gaitwatch.nodes.alert.actions import actions
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Record, iso_time

_COLUMNS = ("time", "id", "seq", "source", "track", "direction", "gait", "alert", "reason")
_MEASURES = ("cadence_spm", "steps", "speed_mps", "step_length_m")
_EXPORT_PAGE = 500
_MOST_WAITING = 50
_HOURS_SHOWN = 48
_FAR_FUTURE_S = 2.0**37

# An alert stands in for its walk until that is over. The + keeps SQLite reading in order of seq.
_FEED = """
    SELECT record, label, note FROM events AS e LEFT JOIN walks USING (seq)
    WHERE (+kind = 'walk' OR (
        +kind = 'alert' AND NOT EXISTS (SELECT 1 FROM events WHERE id = e.id AND kind = 'walk')
    ))
"""


class WalkFilter(BaseModel):
    model_config = ConfigDict(extra="forbid")

    source: str | None = None
    gait: Gait | Literal["undetermined"] | None = None
    alert: bool | None = None
    withheld: bool | None = None
    start: datetime | None = Field(None, alias="from")
    end: datetime | None = Field(None, alias="to")
    before: int | None = Field(None, ge=0, lt=2**63)
    limit: int = Field(50, ge=1, le=1000)


def feed(journal: Journal, wanted: WalkFilter) -> list[Record]:
    """Newest first, each with the operator's `label` and `note`."""
    conditions = {
        "source = ?": wanted.source,
        "json_extract(record, '$.gait') = ?": wanted.gait,
        "json_extract(record, '$.alert') = ?": wanted.alert,
        "coalesce(json_extract(record, '$.withheld'), 0) = ?": wanted.withheld,
        "json_extract(record, '$.time') >= ?": _stamp(wanted.start),
        "json_extract(record, '$.time') < ?": _stamp(wanted.end),
        "seq < ?": wanted.before,
    }
    used = {condition: value for condition, value in conditions.items() if value is not None}
    query = " AND ".join([_FEED, *used]) + " ORDER BY seq DESC LIMIT ?"
    return [_labelled(*row) for row in journal.db.execute(query, (*used.values(), wanted.limit))]


def whole_walk(journal: Journal, walk_id: str) -> dict[str, Any] | None:
    row = journal.db.execute(_FEED + " AND id = ?", (walk_id,)).fetchone()
    if row is None:
        return None
    record = _labelled(*row)
    details, alert = journal.details(record["seq"]), journal.find("alert", walk_id)
    return record | {
        "sides": _sides(record["measures"]),
        "signals": details.get("signals", {}),
        "figure": details.get("figure") or (alert and journal.details(alert["seq"]).get("figure")),
        "actions": actions(journal, walk_id),
    }


def waiting(journal: Journal, since_s: float) -> list[Record]:
    """The alerts that nobody has acknowledged or labelled, newest first, as they were sent."""
    rows = journal.db.execute(
        "SELECT record FROM events WHERE +kind = 'alert' AND stored_s > ?"
        " AND NOT EXISTS (SELECT 1 FROM actions WHERE walk = events.id) ORDER BY stored_s DESC LIMIT ?",
        (since_s, _MOST_WAITING),
    )
    return [json.loads(record) for (record,) in rows]


def export(journal: Journal, wanted: WalkFilter) -> Iterator[str]:
    """CSV of every match. The byte-order mark makes spreadsheets read it as UTF-8."""
    header = [*_COLUMNS, *(f"p_{gait}" for gait in GAITS), *_MEASURES, "evidence", "label", "note"]
    yield "\ufeff" + _csv([header])
    wanted = wanted.model_copy(update={"limit": _EXPORT_PAGE})
    while records := feed(journal, wanted):
        yield _csv([_row(record) for record in records])
        wanted = wanted.model_copy(update={"before": records[-1]["seq"]})


def agreement(journal: Journal) -> dict[str, int]:
    """Over the judged walks that an operator labelled."""
    labelled, agreed, alerts, false_alerts = journal.db.execute(
        """SELECT count(*), total(label = gait), total(alert), total(alert AND label = 'normal') FROM (
            SELECT label, json_extract(record, '$.gait') AS gait, json_extract(record, '$.alert') AS alert
            FROM walks JOIN events USING (seq) WHERE label IS NOT NULL
        ) WHERE gait != 'undetermined'"""
    ).fetchone()
    return {
        "labelled": labelled,
        "agreed": int(agreed),
        "alerts": int(alerts),
        "false_alerts": int(false_alerts),
    }


def alert_rate(journal: Journal) -> dict[str, Any]:
    """Walks and alerts by the hour, or by the day once the journal spans more than two."""
    first_s, last_s = journal.db.execute("SELECT min(stored_s), max(stored_s) FROM events").fetchone()
    period_s = 86400 if first_s and last_s - first_s > _HOURS_SHOWN * 3600 else 3600
    rows = journal.db.execute(
        "SELECT CAST(stored_s / ? AS INTEGER) AS period, total(kind = 'walk'), total(kind = 'alert')"
        " FROM events WHERE kind != 'status' GROUP BY period ORDER BY period",
        (period_s,),
    )
    periods = [
        {"time": iso_time(n * period_s), "walks": int(walks), "alerts": int(alerts)}
        for n, walks, alerts in rows
    ]
    return {"period_s": period_s, "periods": periods}


def _labelled(record: str, label: str | None, note: str | None) -> Record:
    return json.loads(record) | {"label": label, "note": note}


def _stamp(time: datetime | None) -> str | None:
    if time is None:
        return None
    return iso_time(min(max(0.0, time.replace(tzinfo=time.tzinfo or UTC).timestamp()), _FAR_FUTURE_S))


def _sides(measures: dict[str, float]) -> list[dict[str, Any]]:
    names = [name.removeprefix("left_") for name in measures if name.startswith("left_")]
    return [
        {"name": name, "left": measures[f"left_{name}"], "right": measures[f"right_{name}"]}
        for name in names
        if f"right_{name}" in measures
    ]


def _row(record: Record) -> list[object]:
    return [
        *(record[column] for column in _COLUMNS),
        *(record["probabilities"][gait] for gait in GAITS),
        *(record["measures"].get(measure) for measure in _MEASURES),
        "; ".join(record["evidence"]),
        record["label"],
        record["note"],
    ]


def _csv(rows: list[Any]) -> str:
    def as_text(cell: object) -> object:
        formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if formula else cell

    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue()
