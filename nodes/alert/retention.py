"""Deletes old events and counts by the journal's own stopwatch, so no clock jump deletes one early."""

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.stream.stopwatch import Moment

_MARKS = 1000
"""In one period of retention, so an event outstays it by a thousandth at most."""


def forget_old(journal: Journal, keep_s: float) -> None:
    """Always writes, and so also proves that the journal can be written.

    A row of `ages` says that the events up to its `seq` were there when the stopwatch read its `elapsed_s`.
    """
    db, now = journal.db, Moment.now()
    with journal.transaction():
        elapsed_s, boot, uptime_s = db.execute("SELECT * FROM stopwatch").fetchone()
        elapsed_s += now.since(Moment(boot, uptime_s))
        db.execute("UPDATE stopwatch SET elapsed_s = ?, boot = ?, uptime_s = ?", (elapsed_s, *now))
        last = db.execute("SELECT elapsed_s FROM ages ORDER BY seq DESC LIMIT 1").fetchone()
        if last is None or elapsed_s - last[0] > keep_s / _MARKS:
            db.execute("INSERT OR IGNORE INTO ages VALUES (?, ?)", (journal.head(), elapsed_s))
        (seq,) = db.execute("SELECT max(seq) FROM ages WHERE elapsed_s < ?", (elapsed_s - keep_s,)).fetchone()
        journal.forget(seq or 0)
        db.execute("DELETE FROM counts WHERE elapsed_s < ?", (elapsed_s - keep_s,))
        db.execute("DELETE FROM ages WHERE seq < ?", (seq,))
