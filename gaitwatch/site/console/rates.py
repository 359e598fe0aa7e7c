"""How often officers agreed with the verdicts, and how often walks alerted."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta, tzinfo
from typing import Any

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import iso_time

_QUARTER_S = 900
"""Every time zone's hours and days begin on one of these."""
_HOUR_S, _DAY_S = 3600, 86400
_HOURS_SHOWN = 48


def agreement(journal: Journal) -> dict[str, int]:
    """Over the judged walks that have a label. It agrees if it is the verdict of the walk or of its alert."""
    counted = {
        "labelled": "1",
        "agreed": "agreed",
        "alerts": "outcome = 'alert'",
        "false_alerts": "outcome = 'alert' AND label = 'normal'",
        "withheld": "outcome = 'withheld'",
        "false_withheld": "outcome = 'withheld' AND label = 'normal'",
    }
    sums = ", ".join(f"total(walks * ({condition}))" for condition in counted.values())
    row = journal.db.execute(f"SELECT {sums} FROM by_kind WHERE label != '' AND gait != 'undetermined'")
    return dict(zip(counted, map(int, row.fetchone()), strict=True))


def alert_rate(journal: Journal, zone: tzinfo | None) -> dict[str, Any]:
    """Walks, alerts and withheld ones by the zone's hour, or by its day once they span more than two."""
    query = """SELECT max(quarter) FROM (
        SELECT max(quarter) AS quarter FROM by_quarter UNION ALL SELECT 4 * max(hour) FROM counts)"""
    first, (last,) = _next_quarter(journal, -math.inf), journal.db.execute(query).fetchone()
    daily = first is not None and (last - first) * _QUARTER_S > _HOURS_SHOWN * _HOUR_S
    return {"period_s": _DAY_S if daily else _HOUR_S, "periods": list(_periods(journal, zone, daily, first))}


def _periods(
    journal: Journal, zone: tzinfo | None, daily: bool, quarter: int | None
) -> Iterator[dict[str, Any]]:
    query = """SELECT
        total(walks) + (SELECT total(walks) FROM counts WHERE hour >= ?1 / 4.0 AND hour < ?2 / 4.0),
        total(walks * (outcome = 'alert')), total(walks * (outcome = 'withheld'))
        FROM by_quarter WHERE quarter >= ?1 AND quarter < ?2"""
    while quarter is not None:
        start = datetime.fromtimestamp(quarter * _QUARTER_S, zone).replace(minute=0)
        start = start.replace(hour=0, fold=0) if daily else start
        end_s = (start + timedelta(days=1)).timestamp() if daily else start.timestamp() + _HOUR_S
        end = max(quarter + 1, end_s // _QUARTER_S)
        counts, quarter = journal.db.execute(query, (quarter, end)).fetchone(), _next_quarter(journal, end)
        yield {"time": iso_time(start.timestamp())} | dict(
            zip(("walks", "alerts", "withheld"), map(int, counts), strict=True)
        )


def _next_quarter(journal: Journal, earliest: float) -> int | None:
    """That has walks. Those that were only counted are at the start of their hour."""
    query = """SELECT min(quarter) FROM (
        SELECT min(quarter) AS quarter FROM by_quarter WHERE quarter >= ?1
        UNION ALL SELECT 4 * min(hour) FROM counts WHERE hour >= ?1 / 4.0)"""
    return journal.db.execute(query, (earliest,)).fetchone()[0]
