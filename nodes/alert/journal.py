"""The SQLite file that holds a site's events, how far each sink has got, and what was learnt.

Nothing is published before it is here. Each thread or process opens its own `Journal`.
"""

import json
import secrets
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert import chores
from gaitwatch.nodes.alert.details import read_details, write_details
from gaitwatch.nodes.alert.schema import migrate, use_write_ahead_log
from gaitwatch.nodes.alert.summaries import summarise
from gaitwatch.nodes.alert.verdicts import Event, Record

_FORGET_AT_ONCE = 200
_LOG_LIMIT = f"journal_size_limit = {2**26}"
"""The write-ahead log grows for as long as a read lasts, and would otherwise stay that large."""

FAULTS = (sqlite3.Error, json.JSONDecodeError, zlib.error)
"""What using a journal can raise."""


class Damaged(InputError):
    """The file is not as it was written."""


def is_damage(error: BaseException) -> bool:
    """As against a full disk, a lock or a permission, which pass."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return (
        isinstance(error, Damaged | json.JSONDecodeError | zlib.error)
        or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
        or str(error).startswith("Could not decode")
    )


class Journal:
    """`patience_s` is how long a write waits for another writer."""

    def __init__(self, path: Path, create: bool = True, patience_s: float = 5.0) -> None:
        self.path = path
        self._patience_s = patience_s
        self._open(create)

    def reopen(self) -> None:
        """Takes up the file that is now at the path."""
        old = self.db
        self._open(create=False)
        old.close()

    def moved(self) -> bool:
        """SQLite goes on writing to a file that has been deleted or replaced, and reports no error."""
        return self._files() != self._opened

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Within another, it is part of that one."""
        if self.db.in_transaction:
            yield
            return
        self.db.execute("BEGIN IMMEDIATE")
        with self.db:
            yield

    def append(self, event: Event) -> Event | None:
        """The event with its sequence number, or None if it is here already."""
        db, walk_id = self.db, event.record["id"]
        with self.transaction():
            if self.find(event.kind, walk_id) or self.find("walk", walk_id):
                return None
            seq, alert = self.head() + 1, self.find("alert", walk_id)
            record: Record = _consistent(event.record | {"seq": seq}, alert)
            text = json.dumps(record, separators=(",", ":"))
            values = seq, event.kind, walk_id, record["source"], time.time(), text
            db.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", values)
            db.execute("INSERT OR IGNORE INTO runs VALUES (?, ?)", (self.run, seq - 1))
            if event.kind != "status":
                db.execute("INSERT INTO walks VALUES (?, ?, ?, '{}')", (seq, *self._take_over(alert, seq)))
                summarise(db, seq)
            if event.details:
                write_details(db, seq, event.details, fine=bool(record["alert"] or record.get("withheld")))
        return Event(event.kind, record, event.details)

    def head(self) -> int:
        """The newest sequence number. None is ever used twice, even after its event is deleted."""
        row = self.db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'events'").fetchone()
        return row[0] if row else 0

    def skip_to(self, seq: int) -> None:
        """Numbers up to this may have been given out, to events that are not here."""
        seq = max(seq, self.head())
        self.db.execute("DELETE FROM sqlite_sequence WHERE name = 'events'")
        self.db.execute("INSERT INTO sqlite_sequence VALUES ('events', ?)", (seq,))

    def fork(self, run: int) -> int:
        """Whoever last heard that run has had no event after this one, whatever numbers they have seen."""
        (after,) = self.db.execute("SELECT min(after) FROM runs WHERE run > ?", (run,)).fetchone()
        return self._opened_at if after is None else min(after, self._opened_at)

    def count(self, seq: int) -> int:
        """Of the events after that one."""
        return self.db.execute("SELECT count(*) FROM events WHERE seq > ?", (seq,)).fetchone()[0]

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
        return read_details(self.db, seq)

    def unfinished_alerts(self) -> list[Record]:
        rows = self.db.execute("SELECT record FROM summaries JOIN events USING (seq) WHERE NOT finished")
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

    def forget(self, seq: int) -> None:
        """Deletes some of the events up to that one, too few to delay an alert."""
        old = "SELECT seq FROM events WHERE seq <= ? ORDER BY seq LIMIT ?"
        self.db.execute(f"DELETE FROM events WHERE seq IN ({old})", (seq, _FORGET_AT_ONCE))
        self.db.execute("DELETE FROM actions WHERE after < ?", (seq,))

    def _take_over(self, alert: Record | None, seq: int) -> tuple[str | None, str | None]:
        """A walk takes its alert's place in the lists. Gives the label and note that it got meanwhile."""
        if alert is None:
            return None, None
        place = (alert["seq"],)
        label, note = self.db.execute(
            "SELECT max(label), max(note) FROM walks WHERE seq = ?", place
        ).fetchone()
        self.db.execute("DELETE FROM summaries WHERE seq = ?", place)
        self.db.execute("UPDATE walks SET label = NULL, note = NULL WHERE seq = ?", place)
        if label:
            chores.add(self.db, chores.TEACH, seq)
        return label, note

    def _one(self, query: str, *values: object) -> Record | None:
        row = self.db.execute(query, values).fetchone()
        return json.loads(row[0]) if row else None

    def _open(self, create: bool) -> None:
        path = self.path
        if not create and not path.is_file():
            raise InputError(f"{path}: no journal is there; give the site's --config or --state-dir")
        db = None
        try:
            db = sqlite3.connect(path, self._patience_s, isolation_level=None, check_same_thread=False)
            migrate(db, path)
            use_write_ahead_log(db, self._patience_s)
            for pragma in ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON", _LOG_LIMIT):
                db.execute(f"PRAGMA {pragma}")
            identity, last_run, head = db.execute(
                "SELECT (SELECT id FROM identity), (SELECT max(run) FROM runs),"
                " (SELECT seq FROM sqlite_sequence WHERE name = 'events')"
            ).fetchone()
        except (sqlite3.Error, InputError) as error:
            if db:
                db.close()
            if isinstance(error, InputError):
                raise
            if is_damage(error):
                raise Damaged(f"{path}: {error}; `gaitwatch run` saves what it can of a journal") from None
            raise InputError(f"{path}: {error}; check the folder and the disk") from None
        self.db, self._opened, self._opened_at = db, self._files(), head or 0
        self.id: str = identity
        self.run: int = max(last_run or 0, int(time.time() * 1000)) + 1 + secrets.randbelow(100)
        """Names this opening. It is above all those in the file, and those of a life lost to a restore."""

    def _files(self) -> list[int | None]:
        def inode(name: str) -> int | None:
            try:
                return Path(name).stat().st_ino
            except OSError:
                return None

        return [inode(f"{self.path}{suffix}") for suffix in ("", "-wal")]


def _consistent(walk: Record, alert: Record | None) -> Record:
    """A node that restarted mid-walk has seen too little of it to take back an alert."""
    if alert is None:
        return walk
    if alert.get("incident"):
        walk = walk | {"incident": alert["incident"]}
    if walk["alert"]:
        return walk
    kept = ("gait", "alert", "reason", "probabilities", "evidence", "findings", "peak", "threshold", "repeat")
    return walk | {key: alert[key] for key in kept if key in alert}
