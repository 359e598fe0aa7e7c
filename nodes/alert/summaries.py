"""One short row for each walk, which lists are searched by. An alert stands in until its walk is over.

The schema's triggers add these rows up, so that no total takes longer as the journal grows. All of it can be
made again from the events.
"""

import json
import re
import sqlite3
from datetime import datetime
from functools import cache

from gaitwatch.nodes.alert import chores
from gaitwatch.nodes.alert.details import numbers_of
from gaitwatch.nodes.alert.verdicts import Record

PEAK_UNITS = 10**8
"""A peak is stored as a whole number of these parts of 1."""
NOT_JUDGED = -1
_AT_ONCE = 500
_LEARNT_STATE = re.compile(r"@\d+")

_EVENTS = """
    SELECT e.seq, e.record, label, a.stored_s, a.record, a.seq IS NULL OR EXISTS (
        SELECT 1 FROM actions WHERE walk = e.id AND action IN ('acknowledged', 'labelled')
    )
    FROM events AS e LEFT JOIN walks USING (seq) LEFT JOIN events AS a ON a.id = e.id AND a.kind = 'alert'
    WHERE e.seq <= ? AND (+e.kind = 'walk' OR (
        +e.kind = 'alert' AND NOT EXISTS (SELECT 1 FROM events WHERE id = e.id AND kind = 'walk')
    )) ORDER BY e.seq DESC LIMIT ?
"""


def summarise(db: sqlite3.Connection, last_seq: int, count: int = 1) -> int:
    """That many walks, back from `last_seq`. Gives the `seq` to go on from, which is 0 at the end."""
    rows = db.execute(_EVENTS, (last_seq, count)).fetchall()
    number_of = cache(lambda model: numbers_of(db, [model])[0])
    for seq, text, label, alerted_s, alert_text, answered in rows:
        try:
            record, alert_gait = json.loads(text), json.loads(alert_text)["gait"] if alert_text else ""
            time_s = datetime.fromisoformat(record["time"]).timestamp()
            outcome = "alert" if record["alert"] else "withheld" if record.get("withheld") else ""
            values = (
                *(seq, record["source"], time_s, record["finished"], record["gait"], alert_gait, outcome),
                *(label or "", None if answered else alerted_s),
                number_of(series_of(record)),
                *_alerting_range(record),
                record.get("incident"),
            )
        except (KeyError, TypeError, ValueError):
            continue  # a damaged record must not keep the journal from being upgraded, or fixed
        db.execute(f"INSERT OR IGNORE INTO summaries VALUES ({', '.join('?' * len(values))})", values)
    return rows[-1][0] - 1 if len(rows) == count else 0


def summarise_older(db: sqlite3.Connection) -> bool:
    """A few more of those that an upgrade or a repair left, within a transaction. True if more are left."""
    for seq in chores.due(db, chores.SUMMARISE):
        return chores.move(db, chores.SUMMARISE, seq, summarise(db, seq, _AT_ONCE))
    return False


def series_of(record: Record) -> str:
    """The route and the model, whatever that has learnt."""
    return f"{record['route']} {_LEARNT_STATE.sub('', record['model'])}"


def _alerting_range(record: Record) -> tuple[int | None, int | None]:
    """The walk alerts at thresholds up to the first and above the second, where an earlier walk of its own
    walker would not have alerted already."""
    if not (record["finished"] and "peak" in record):
        return None, None
    if record["peak"] is None:
        return NOT_JUDGED, None
    peak, earlier = (round(PEAK_UNITS * (record.get(key) or 0)) for key in ("peak", "earlier_peak"))
    return (peak, earlier or None) if peak > earlier else (0, None)
