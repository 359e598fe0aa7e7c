"""The journal's tables, and how an older file gets them."""

import sqlite3
import time
import uuid
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert import totals
from gaitwatch.nodes.alert.summaries import summarise_older

_APPLICATION_ID = 0x47414954  # "GAIT"

# Entry n takes a journal from format n to format n + 1. Add to the end; never edit one.
# Only a semicolon at the end of a line ends a statement.
_MIGRATIONS = [
    """
    CREATE TABLE identity (id TEXT NOT NULL);
    CREATE TABLE events (
        seq INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        id TEXT NOT NULL,
        source TEXT NOT NULL,
        stored_s REAL NOT NULL,
        record TEXT NOT NULL,
        UNIQUE (id, kind)
    );
    CREATE INDEX events_by_kind ON events (kind, source, seq);
    CREATE INDEX events_by_age ON events (stored_s);
    CREATE TABLE walks (
        seq INTEGER PRIMARY KEY REFERENCES events ON DELETE CASCADE,
        label TEXT,
        note TEXT,
        details TEXT NOT NULL
    );
    CREATE TABLE cursors (sink TEXT PRIMARY KEY, seq INTEGER NOT NULL);
    CREATE TABLE learnt (
        base TEXT PRIMARY KEY,
        route TEXT NOT NULL,
        revision TEXT NOT NULL,
        walks INTEGER NOT NULL,
        model TEXT NOT NULL
    )
    """,
    # Events that are here already are aged by their stamps, in hours, back from the newest.
    """
    CREATE TABLE refused (
        sink TEXT NOT NULL,
        seq INTEGER NOT NULL REFERENCES events ON DELETE CASCADE,
        why TEXT NOT NULL,
        again INTEGER NOT NULL,
        PRIMARY KEY (seq, sink)
    );
    CREATE TABLE runs (run INTEGER PRIMARY KEY, after INTEGER NOT NULL);
    CREATE TABLE stopwatch (elapsed_s REAL NOT NULL, boot TEXT NOT NULL, uptime_s REAL NOT NULL);
    CREATE TABLE ages (seq INTEGER PRIMARY KEY, elapsed_s REAL NOT NULL);
    CREATE TABLE actions (
        number INTEGER PRIMARY KEY,
        time TEXT NOT NULL,
        who TEXT NOT NULL,
        action TEXT NOT NULL,
        walk TEXT,
        detail TEXT NOT NULL,
        after INTEGER NOT NULL
    );
    CREATE INDEX actions_by_walk ON actions (walk);
    CREATE INDEX actions_by_age ON actions (after);
    INSERT INTO stopwatch VALUES (0, '', 0);
    INSERT INTO ages SELECT max(seq), max(latest_s) - min(
        (SELECT max(stored_s) FROM events), CAST(strftime('%s') AS REAL)
    ) FROM (SELECT seq, max(stored_s) OVER (ORDER BY seq) AS latest_s FROM events)
    GROUP BY CAST(latest_s / 3600 AS INTEGER);
    UPDATE ages SET elapsed_s = min(elapsed_s, 0)
    """,
    # Nothing here reads the old rows, which may be a million. The site works through them behind its alerts.
    """
    CREATE TABLE chores (chore TEXT, seq INTEGER, PRIMARY KEY (chore, seq)) WITHOUT ROWID;
    INSERT INTO chores SELECT column1, seq FROM (VALUES ('summarise'), ('pack')), sqlite_sequence
    WHERE name = 'events';
    CREATE TABLE names (number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
    CREATE TABLE pieces (piece INTEGER PRIMARY KEY, bytes BLOB NOT NULL);
    CREATE TRIGGER event_removed AFTER DELETE ON events BEGIN
        DELETE FROM pieces WHERE piece >= old.seq << 16 AND piece < (old.seq + 1) << 16; END;
    CREATE TABLE summaries (
        seq INTEGER PRIMARY KEY REFERENCES events ON DELETE CASCADE,
        source TEXT NOT NULL,
        time_s REAL NOT NULL,
        finished INTEGER NOT NULL,
        gait TEXT NOT NULL,
        alert_gait TEXT NOT NULL,
        outcome TEXT NOT NULL,
        label TEXT NOT NULL,
        waiting_s REAL,
        model INTEGER NOT NULL,
        peak INTEGER,
        earlier INTEGER
    );
    CREATE INDEX summaries_by_source ON summaries (source);
    CREATE INDEX summaries_by_gait ON summaries (gait);
    CREATE INDEX summaries_by_time ON summaries (time_s, source, gait, outcome);
    CREATE INDEX summaries_by_outcome ON summaries (outcome) WHERE outcome != '';
    CREATE INDEX summaries_by_series ON summaries (source, model, time_s) WHERE peak NOT NULL;
    CREATE INDEX summaries_by_peak ON summaries (source, peak) WHERE peak NOT NULL;
    CREATE INDEX summaries_by_earlier ON summaries (source, earlier) WHERE earlier NOT NULL;
    CREATE INDEX summaries_waiting ON summaries (waiting_s) WHERE waiting_s NOT NULL;
    CREATE INDEX summaries_under_way ON summaries (seq) WHERE NOT finished;
    CREATE TABLE spans (day INTEGER PRIMARY KEY, first_seq INTEGER, last_seq INTEGER) WITHOUT ROWID;
    CREATE TRIGGER summary_placed AFTER INSERT ON summaries BEGIN
        INSERT INTO spans VALUES (CAST(new.time_s / 86400 AS INTEGER), new.seq, new.seq) ON CONFLICT (day)
        DO UPDATE SET first_seq = min(first_seq, new.seq), last_seq = max(last_seq, new.seq); END;
    CREATE TRIGGER walk_labelled AFTER UPDATE OF label ON walks BEGIN
        UPDATE summaries SET label = coalesce(new.label, '') WHERE seq = new.seq; END;
    CREATE TRIGGER alert_answered AFTER INSERT ON actions WHEN new.action IN ('acknowledged', 'labelled')
    BEGIN UPDATE summaries SET waiting_s = NULL
        WHERE seq IN (SELECT seq FROM events WHERE id = new.walk); END;
    CREATE TABLE audited (subject TEXT PRIMARY KEY, facts TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE lessons (
        number INTEGER PRIMARY KEY,
        seq INTEGER REFERENCES events ON DELETE SET NULL,
        route TEXT NOT NULL,
        time_s REAL NOT NULL,
        lesson TEXT NOT NULL
    );
    CREATE INDEX lessons_by_walk ON lessons (seq);
    CREATE TABLE states (
        number INTEGER PRIMARY KEY,
        base TEXT NOT NULL,
        route TEXT NOT NULL,
        who TEXT NOT NULL,
        time_s REAL NOT NULL,
        state TEXT NOT NULL
    );
    CREATE INDEX states_by_base ON states (base, number);
    CREATE TABLE thresholds (source TEXT PRIMARY KEY, chosen TEXT NOT NULL);
    """
    + ";\n".join(totals.statements()),
    # An answer closes the other alerts of its incident, and those that join it later.
    """
    ALTER TABLE summaries ADD COLUMN incident TEXT;
    CREATE INDEX summaries_by_incident ON summaries (incident) WHERE incident NOT NULL;
    CREATE TRIGGER incident_answered AFTER INSERT ON actions WHEN new.action IN ('acknowledged', 'labelled')
    BEGIN INSERT INTO actions
        SELECT NULL, new.time, new.who, 'acknowledged', id, 'with its incident', new.after
        FROM summaries INDEXED BY summaries_by_incident CROSS JOIN events USING (seq)
        WHERE waiting_s NOT NULL AND id != new.walk AND incident = (
            SELECT incident FROM events CROSS JOIN summaries USING (seq) WHERE id = new.walk); END;
    CREATE TRIGGER incident_joined AFTER INSERT ON summaries
    WHEN new.incident NOT NULL AND new.waiting_s NOT NULL BEGIN INSERT INTO actions
        SELECT NULL, time, who, 'acknowledged', (SELECT id FROM events WHERE seq = new.seq),
            'with its incident', new.seq
        FROM summaries CROSS JOIN events USING (seq) CROSS JOIN actions ON walk = id
        WHERE incident = new.incident AND action IN ('acknowledged', 'labelled') ORDER BY number LIMIT 1; END;
    CREATE TABLE counts (
        source TEXT NOT NULL,
        hour INTEGER NOT NULL,
        model INTEGER NOT NULL,
        reason TEXT NOT NULL,
        walks INTEGER NOT NULL,
        threshold REAL NOT NULL,
        elapsed_s REAL NOT NULL,
        UNIQUE (source, hour, model, reason)
    );
    CREATE INDEX counts_by_hour ON counts (hour);
    CREATE INDEX counts_by_age ON counts (elapsed_s)
    """,
]
FORMAT = len(_MIGRATIONS)


def migrate(db: sqlite3.Connection, path: Path) -> None:
    if _format(db, path) == FORMAT:
        return
    db.execute("BEGIN IMMEDIATE")
    with db:
        for script in _MIGRATIONS[_format(db, path) :]:
            for statement in script.split(";\n"):
                db.execute(statement)
        db.execute(
            "INSERT INTO identity SELECT ? WHERE NOT EXISTS (SELECT 1 FROM identity)", (str(uuid.uuid4()),)
        )
        summarise_older(db)
        db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT}")


def use_write_ahead_log(db: sqlite3.Connection, patience_s: float) -> None:
    """SQLite fails this switch at once, whatever its timeout, if another opener of a new file is writing."""
    deadline_s = time.monotonic() + patience_s
    while True:
        try:
            db.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline_s:
                raise
            time.sleep(0.02)


def _format(db: sqlite3.Connection, path: Path) -> int:
    query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    found, application, tables = db.execute(query).fetchone()
    if tables and application != _APPLICATION_ID:
        raise InputError(f"{path}: not a gaitwatch journal; move it away, or choose another state_dir")
    if found > FORMAT:
        raise InputError(f"{path}: written by a newer gaitwatch; upgrade to open it")
    return found
