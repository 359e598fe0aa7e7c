"""The SQLite file that holds a site's events, how far each sink has got, and what was learnt.

Nothing is published before it is here. Each thread or process opens its own `Journal`.
"""

import json
import sqlite3
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from gait.errors import InputError
from nodes.alert.verdicts import Event, Record

_APPLICATION_ID = 0x47414954  # "GAIT"
_FORGET_AT_ONCE = 500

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
    """
]
FORMAT = len(_MIGRATIONS)


class Journal:
    def __init__(self, path: Path, create: bool = True) -> None:
        if not create and not path.is_file():
            raise InputError(f"{path}: no journal is there; give the site's --config or --state-dir")
        self.path = path
        try:
            self.db = sqlite3.connect(path, timeout=5.0, isolation_level=None, check_same_thread=False)
            self._migrate()
            self.db.execute("PRAGMA journal_mode = WAL")
            for pragma in ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
                self.db.execute(f"PRAGMA {pragma}")
            self.id: str = self.db.execute("SELECT id FROM identity").fetchone()[0]
        except sqlite3.Error as error:
            raise InputError(
                f"{path}: {error}; check the folder and the disk, or move the file away"
            ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.db.execute("BEGIN IMMEDIATE")
        with self.db:
            yield

    def append(self, event: Event) -> Event | None:
        """The event with its sequence number, or None if it is here already."""
        with self.transaction():
            if self.find(event.kind, event.record["id"]):
                return None
            record: Record = event.record | {"seq": self.head() + 1}
            if event.kind == "walk":
                record = _consistent(record, self.find("alert", record["id"]))
            elif self.find("walk", record["id"]):
                return None
            self.db.execute(
                "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)",
                (record["seq"], event.kind, record["id"], record["source"], time.time(), json.dumps(record)),
            )
            if event.kind == "walk":
                details = json.dumps(event.details or {}, default=float)
                self.db.execute("INSERT INTO walks VALUES (?, NULL, NULL, ?)", (record["seq"], details))
        return Event(event.kind, record, event.details)

    def head(self) -> int:
        """The newest sequence number. None is ever used twice, even after its event is deleted."""
        row = self.db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'events'").fetchone()
        return row[0] if row else 0

    def since(self, seq: int, limit: int) -> list[Event]:
        rows = self.db.execute(
            "SELECT kind, record FROM events WHERE seq > ? ORDER BY seq LIMIT ?", (seq, limit)
        )
        return [Event(kind, json.loads(record)) for kind, record in rows]

    def find(self, kind: str, event_id: str) -> Record | None:
        return self._one("SELECT record FROM events WHERE id = ? AND kind = ?", event_id, kind)

    def last_status(self, source: str) -> Record | None:
        query = "SELECT record FROM events WHERE kind = 'status' AND source = ? ORDER BY seq DESC LIMIT 1"
        return self._one(query, source)

    def details(self, seq: int) -> dict[str, Any]:
        return self._one("SELECT details FROM walks WHERE seq = ?", seq) or {}

    def unfinished_alerts(self) -> list[Record]:
        rows = self.db.execute(
            "SELECT record FROM events AS a WHERE kind = 'alert'"
            " AND NOT EXISTS (SELECT 1 FROM events WHERE id = a.id AND kind = 'walk')"
        )
        return [json.loads(record) for (record,) in rows]

    def cursor(self, sink: str) -> int:
        """The last event that the sink has taken. A new sink starts from now."""
        row = self.db.execute("SELECT seq FROM cursors WHERE sink = ?", (sink,)).fetchone()
        if row:
            return row[0]
        self.advance(sink, head := self.head())
        return head

    def advance(self, sink: str, seq: int) -> None:
        self.db.execute("INSERT OR REPLACE INTO cursors VALUES (?, ?)", (sink, seq))

    def forget(self, before_s: float) -> int:
        """Deletes some events stored before then, too few to delay an alert. Gives the count."""
        old = "SELECT seq FROM events WHERE stored_s < ? LIMIT ?"
        return self.db.execute(
            f"DELETE FROM events WHERE seq IN ({old})", (before_s, _FORGET_AT_ONCE)
        ).rowcount

    def _one(self, query: str, *values: object) -> Record | None:
        row = self.db.execute(query, values).fetchone()
        return json.loads(row[0]) if row else None

    def _migrate(self) -> None:
        if self._format() == FORMAT:
            return
        with self.transaction():
            for script in _MIGRATIONS[self._format() :]:
                for statement in script.split(";"):
                    self.db.execute(statement)
            self.db.execute(
                "INSERT INTO identity SELECT ? WHERE NOT EXISTS (SELECT 1 FROM identity)",
                (str(uuid.uuid4()),),
            )
            self.db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            self.db.execute(f"PRAGMA user_version = {FORMAT}")

    def _format(self) -> int:
        query = (
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        )
        found, application, tables = self.db.execute(query).fetchone()
        if tables and application != _APPLICATION_ID:
            raise InputError(
                f"{self.path}: not a gaitwatch journal; move it away, or choose another state_dir"
            )
        if found > FORMAT:
            raise InputError(f"{self.path}: written by a newer gaitwatch; upgrade to open it")
        return found


def _consistent(walk: Record, alert: Record | None) -> Record:
    """A node that restarted mid-walk has seen too little of it to take back an alert."""
    if alert is None or walk["alert"]:
        return walk
    return walk | {key: alert[key] for key in ("gait", "alert", "reason", "probabilities", "evidence")}
