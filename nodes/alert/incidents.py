"""The walks that share an incident. The schema's triggers close them all when one is answered."""

import sqlite3
from typing import Any

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Record


def other_walks(db: sqlite3.Connection, record: Record) -> list[dict[str, Any]]:
    """The `id`, `source` and `gait` of the rest of this walk's incident."""
    if not record.get("incident"):
        return []
    rows = db.execute(
        "SELECT id, summaries.source, gait FROM summaries CROSS JOIN events USING (seq)"
        " WHERE incident = ? AND id != ? ORDER BY summaries.source",
        (record["incident"], record["id"]),
    )
    return [dict(zip(("id", "source", "gait"), row, strict=True)) for row in rows]


def joined_later(journal: Journal, record: Record) -> bool:
    """Whether another walk stands for this one's incident. One that was erased or lost stands for nothing."""
    first = record.get("incident")
    return first not in (None, record["id"]) and bool(record["withheld"] or journal.find("alert", str(first)))
