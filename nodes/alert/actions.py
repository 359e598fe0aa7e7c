"""Who labelled, acknowledged, erased or exported what. An entry lasts as long as the events around it."""

import getpass
import time
from typing import Any

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import iso_time

_FIELDS = ("number", "time", "who", "action", "walk", "detail")


def log_action(
    journal: Journal, who: str | None, action: str, walk_id: str | None = None, detail: str = ""
) -> None:
    """Without `who`, it is whoever runs this command."""
    values = iso_time(time.time()), who or _account(), action, walk_id, detail, journal.head()
    journal.db.execute("INSERT INTO actions VALUES (NULL, ?, ?, ?, ?, ?, ?)", values)


def actions(journal: Journal, walk_id: str | None = None, limit: int = -1) -> list[dict[str, Any]]:
    """Newest first."""
    where, values = ("WHERE walk = ?", [walk_id]) if walk_id else ("", [])
    query = f"SELECT {', '.join(_FIELDS)} FROM actions {where} ORDER BY number DESC LIMIT ?"
    return [dict(zip(_FIELDS, row, strict=True)) for row in journal.db.execute(query, (*values, limit))]


def _account() -> str:
    try:
        return f"(command line, {getpass.getuser()})"
    except (KeyError, OSError):  # a container's user may have no name
        return "(command line)"
