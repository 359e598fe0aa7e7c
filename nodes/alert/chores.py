"""Work that the journal still owes, noted in it so that a restart goes on from there. Each has a `seq`."""

import sqlite3

SUMMARISE = "summarise"
"""The events up to this one lack their summaries."""
PACK = "pack"
"""The walks up to this one may have their details as JSON."""
TEACH = "teach"
"""This walk was labelled while it was under way, and the model has yet to learn from it."""
WIPE = "wipe"
"""This event was erased, and old pages may still hold it."""


def add(db: sqlite3.Connection, chore: str, seq: int) -> None:
    db.execute("INSERT OR IGNORE INTO chores VALUES (?, ?)", (chore, seq))


def due(db: sqlite3.Connection, chore: str) -> list[int]:
    return [seq for (seq,) in db.execute("SELECT seq FROM chores WHERE chore = ?", (chore,))]


def finish(db: sqlite3.Connection, chore: str, seq: int) -> None:
    db.execute("DELETE FROM chores WHERE chore = ? AND seq = ?", (chore, seq))


def move(db: sqlite3.Connection, chore: str, seq: int, left: int) -> bool:
    """Notes how far back it has got. True unless that is the start."""
    finish(db, chore, seq)
    if left:
        add(db, chore, left)
    return bool(left)
