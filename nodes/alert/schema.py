"""The journal's tables, and how an older file gets them."""

import sqlite3
import uuid
from pathlib import Path

from gaitwatch.gait.errors import InputError

_APPLICATION_ID = 0x47414954  # "GAIT"

# Entry n takes a journal from format n to format n + 1. Add to the end; never edit one.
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
]
FORMAT = len(_MIGRATIONS)


def migrate(db: sqlite3.Connection, path: Path) -> None:
    if _format(db, path) == FORMAT:
        return
    db.execute("BEGIN IMMEDIATE")
    with db:
        for script in _MIGRATIONS[_format(db, path) :]:
            for statement in script.split(";"):
                db.execute(statement)
        db.execute(
            "INSERT INTO identity SELECT ? WHERE NOT EXISTS (SELECT 1 FROM identity)", (str(uuid.uuid4()),)
        )
        db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT}")


def _format(db: sqlite3.Connection, path: Path) -> int:
    query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    found, application, tables = db.execute(query).fetchone()
    if tables and application != _APPLICATION_ID:
        raise InputError(f"{path}: not a gaitwatch journal; move it away, or choose another state_dir")
    if found > FORMAT:
        raise InputError(f"{path}: written by a newer gaitwatch; upgrade to open it")
    return found
