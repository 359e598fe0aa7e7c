"""The audit: who did, saw or changed what. An entry lasts as long as the events around it."""

import contextlib
import getpass
import sqlite3
import time
from typing import Any

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import iso_time

_FIELDS = ("number", "time", "who", "action", "walk", "detail")
_SAME_VIEW_S = 600.0
"""A page asks for a walk again whenever anything changes."""


def log_action(
    journal: Journal, who: str | None, action: str, walk_id: str | None = None, detail: str = ""
) -> None:
    """Without `who`, it is whoever runs this command."""
    values = iso_time(time.time()), who or account(), action, walk_id, detail, journal.head()
    journal.db.execute("INSERT INTO actions VALUES (NULL, ?, ?, ?, ?, ?, ?)", values)


def log_view(journal: Journal, who: str, action: str, walk_id: str) -> None:
    """Left out while the journal cannot be written, which health reports."""
    query = "SELECT 1 FROM actions WHERE walk = ? AND who = ? AND action = ? AND time BETWEEN ? AND ?"
    lately = iso_time(time.time() - _SAME_VIEW_S), iso_time(time.time())
    if not journal.db.execute(query, (walk_id, who, action, *lately)).fetchone():
        with contextlib.suppress(sqlite3.OperationalError):
            log_action(journal, who, action, walk_id)


def actions(
    journal: Journal, walk_id: str | None = None, limit: int = -1, before: int | None = None
) -> list[dict[str, Any]]:
    """Newest first."""
    given = {"walk = ?": walk_id, "number < ?": before}
    used = {condition: value for condition, value in given.items() if value is not None}
    where = " AND ".join(used) or "1"
    query = f"SELECT {', '.join(_FIELDS)} FROM actions WHERE {where} ORDER BY number DESC LIMIT ?"
    return [
        dict(zip(_FIELDS, row, strict=True)) for row in journal.db.execute(query, (*used.values(), limit))
    ]


def account() -> str:
    try:
        return f"(command line, {getpass.getuser()})"
    except (KeyError, OSError):  # a container's user may have no name
        return "(command line)"
