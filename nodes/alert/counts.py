"""Walks that a site does not keep. All that is left of them is how many passed each source in each hour."""

import math
import sqlite3
from datetime import datetime

from gaitwatch.nodes.alert.details import numbers_of
from gaitwatch.nodes.alert.summaries import series_of
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.nodes.contract.settings import JournalSettings

HOUR_S = 3600
JUDGED = "judged"
"""In place of a reason."""


def is_only_counted(walk: Record, settings: JournalSettings) -> bool:
    """A walk that a trial withheld is kept like an alert, so that it can be labelled."""
    if walk["alert"] or walk.get("withheld"):
        return False
    return settings.keep == "alerts" or walk["reason"] in settings.count_only


def add(db: sqlite3.Connection, walk: Record) -> None:
    """Call within a transaction. The row's age is in whole hours too, or it would tell a walk's time."""
    hour = int(datetime.fromisoformat(walk["time"]).timestamp() // HOUR_S)
    (model,) = numbers_of(db, [series_of(walk)])
    threshold = 0.0 if walk["reason"] else walk["threshold"] or 0.0
    (elapsed_s,) = db.execute("SELECT elapsed_s FROM stopwatch").fetchone()
    db.execute(
        "INSERT INTO counts VALUES (?, ?, ?, ?, 1, ?, ?) ON CONFLICT (source, hour, model, reason)"
        " DO UPDATE SET walks = walks + 1, threshold = max(threshold, excluded.threshold)",
        (walk["source"], hour, model, walk["reason"] or JUDGED, threshold, elapsed_s // HOUR_S * HOUR_S),
    )


def by_reason(
    db: sqlite3.Connection, source: str | None = None, start_s: float = -math.inf, end_s: float = math.inf
) -> dict[str, int]:
    """Over every hour that overlaps the span, most first."""
    rows = db.execute(
        "SELECT reason, sum(walks) FROM counts WHERE source = coalesce(?, source) AND hour > ? AND hour < ?"
        " GROUP BY reason ORDER BY 2 DESC, reason",
        (source, start_s / HOUR_S - 1, end_s / HOUR_S),
    )
    return dict(rows.fetchall())


def all_kept_since_s(db: sqlite3.Connection, source: str) -> float:
    """The walks that were stored before this Unix time may be only those that alerted: no fair sample."""
    query = "SELECT hour FROM counts WHERE source = ? AND reason = ? ORDER BY hour DESC LIMIT 1"
    last = db.execute(query, (source, JUDGED)).fetchone()
    return (last[0] + 1) * HOUR_S if last else -math.inf
