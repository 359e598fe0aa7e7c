"""Finds damage in a journal, and rebuilds it from what can still be read."""

import contextlib
import itertools
import json
import logging
import shutil
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from gaitwatch.gait.evidence import ROUTES
from gaitwatch.nodes.alert import chores, pages
from gaitwatch.nodes.alert.backups import LEAP, draft_of, finish_replacing, replace
from gaitwatch.nodes.alert.details import PIECE_BITS, is_whole, piece_range
from gaitwatch.nodes.alert.journal import Damaged, Journal, is_damage
from gaitwatch.nodes.alert.summaries import summarise_older
from gaitwatch.stream.topics import EVENT_KINDS

log = logging.getLogger(__name__)

# SQLite does not notice damage inside a long text.
_TEXTS = {
    "events": "record",
    "walks": "details",
    "learnt": "model",
    "lessons": "lesson",
    "states": "state",
    "thresholds": "chosen",
}


def verify(journal: Journal) -> None:
    """Reads the whole file. Raises Damaged."""
    try:
        sound = journal.db.execute("PRAGMA integrity_check(1)").fetchone()[0] == "ok"
        for table, column in _TEXTS.items():
            suspects = journal.db.execute(f"SELECT {column} FROM {table} WHERE NOT json_valid({column})")
            sound = sound and all(_is_json(text) for (text,) in suspects)  # to Python, NaN is valid too
        sound = sound and next(_broken_details(journal.db), None) is None
    except sqlite3.Error as error:
        if not is_damage(error):
            raise
        sound = False
    if not sound:
        raise Damaged(f"{journal.path} is damaged; `gaitwatch run` will keep it, and save what can be read")


def open_repaired(
    path: Path, sinks: Collection[str], thorough: bool = False, patience_s: float = 5.0
) -> Journal:
    """Only for the site that holds the state folder's lock."""
    finish_replacing(path)
    try:
        with contextlib.ExitStack() as stack:
            journal = stack.enter_context(Journal(path, patience_s=patience_s))
            if thorough:
                verify(journal)
            journal.db.execute("SELECT * FROM cursors").fetchall()  # the sinks cannot start without it
            stack.pop_all()
            return journal
    except (Damaged, sqlite3.Error) as error:
        if not is_damage(error):
            raise
        rebuild(path, sinks)
    return Journal(path, patience_s=patience_s)


def rebuild(path: Path, sinks: Collection[str], known_id: str | None = None, known_head: int = 0) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix="repair-") as folder:
        copy = _checkpointed_copy(path, Path(folder))
        with Journal(draft_of(path)) as new:
            new.db.execute("PRAGMA foreign_keys = OFF")  # the pages come in any order
            with new.transaction():
                found = {_restore(new.db, row_id, values) for row_id, values in pages.rows(copy)} - {None}
                if not (found or known_id or _may_be_ours(copy)):
                    raise Damaged(f"{path}: not a database; move it away, or choose another state_dir")
                _reconcile(new, sinks if "cursors" not in found else ())
                new.skip_to(max(known_head, new.head() + LEAP * ("sqlite_sequence" not in found)))
                if known_id:
                    new.db.execute("UPDATE identity SET id = ?", (known_id,))
            saved = new.count(0)
    kept = replace(path, "damaged")
    log.error("%s was damaged; %d events were saved from it, and it is kept as %s", path, saved, kept)


def _checkpointed_copy(path: Path, folder: Path) -> Path:
    """The newest rows are in the write-ahead log, which SQLite folds in as it closes."""
    copy = folder / path.name
    for suffix in ("", "-wal"):
        with contextlib.suppress(FileNotFoundError):
            shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
    with contextlib.closing(sqlite3.connect(copy)) as db, contextlib.suppress(sqlite3.DatabaseError):
        db.execute("PRAGMA schema_version")
    return copy


def _may_be_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(pages.MAGIC)) in (pages.MAGIC, bytes(len(pages.MAGIC)))


def _restore(db: sqlite3.Connection, row_id: int, values: list[Any]) -> str | None:
    """Gives the table that the row belongs to, which its shape tells."""
    match values:
        case [str(identity)]:
            db.execute("UPDATE identity SET id = ?", (identity,))
            return "identity"
        case ["events", int()]:
            table = "sqlite_sequence"
            db.execute("DELETE FROM sqlite_sequence WHERE name = 'events' AND seq < ?", values[1:])
            if db.execute("SELECT 1 FROM sqlite_sequence").fetchone():
                return table
        case [str(), int()]:
            table = "cursors"
        case [None, kind, str(), str(), int() | float(), text] if kind in EVENT_KINDS and _is_json(text):
            table, values = "events", [row_id, *values[1:]]
        case [None, str() | None, str() | None, text] if _is_json(text):
            table, values = "walks", [row_id, *values[1:]]
        case [None, str(), str(), str(), str() | None, str(), int()]:
            table, values = "actions", [row_id, *values[1:]]
        case [str(), int(), str(), int()]:
            table = "refused"
        case [str(), str(), str(), int(), text] if _is_json(text):
            table = "learnt"
        case [None, bytes()]:
            table, values = "pieces", [row_id, *values[1:]]
        case [None, str()]:
            table, values = "names", [row_id, *values[1:]]
        case [None, int() | None, route, int() | float(), text] if route in ROUTES and _is_json(text):
            table, values = "lessons", [row_id, *values[1:]]
        case [None, str(), route, str(), int() | float(), text] if route in ROUTES and _is_json(text):
            table, values = "states", [row_id, *values[1:]]
        case [str(), text] if _is_json(text):
            table = "thresholds"
        case [str(), int(), int(), str(), int(), int() | float(), int() | float()]:
            table, values = "counts", [*values[:-1], 0]  # the new file's stopwatch starts again
        case _:
            return None
    db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(values))})", values)
    return table


def _reconcile(journal: Journal, lost_sinks: Collection[str]) -> None:
    for table in ("walks", "refused"):
        journal.db.execute(f"DELETE FROM {table} WHERE seq NOT IN (SELECT seq FROM events)")
    journal.db.execute(
        "INSERT OR IGNORE INTO walks SELECT seq, NULL, NULL, '{}' FROM events WHERE kind = 'walk'"
    )
    db = journal.db
    db.execute("UPDATE lessons SET seq = NULL WHERE seq NOT IN (SELECT seq FROM events)")
    db.execute(f"DELETE FROM pieces WHERE piece >> {PIECE_BITS} NOT IN (SELECT seq FROM events)")
    for seq in list(_broken_details(db)):
        db.execute("DELETE FROM pieces WHERE piece >= ? AND piece < ?", piece_range(seq))
    for chore in (chores.SUMMARISE, chores.PACK):
        chores.add(db, chore, db.execute("SELECT coalesce(max(seq), 0) FROM events").fetchone()[0])
    summarise_older(db)
    for sink in lost_sinks:  # better everything again than something never
        journal.advance(sink, 0)
    journal.skip_to(journal.db.execute("SELECT max(seq) FROM cursors").fetchone()[0] or 0)


def _broken_details(db: sqlite3.Connection) -> Iterator[int]:
    """The `seq` of each walk whose packed details fail their checksum."""
    rows = db.execute(f"SELECT piece >> {PIECE_BITS}, CAST(bytes AS BLOB) FROM pieces ORDER BY piece")
    for seq, pieces in itertools.groupby(rows, lambda row: row[0]):
        if not is_whole(b"".join(piece or b"" for _, piece in pieces)):
            yield seq


def _is_json(text: object) -> bool:
    try:
        return isinstance(text, str) and isinstance(json.loads(text), dict)
    except ValueError:
        return False
