"""Erases one walk, with all that the site holds of it."""

import contextlib
import time
from datetime import UTC, datetime
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert import chores
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import forget_lessons
from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.contract.settings import Config

_MARGIN_S = 10.0
"""Someone is in view before their first judged step, and after their last."""
_LONGEST_WAIT_S = 120.0
"""How long after a walk's last step its record can be made."""
WIPE_PATIENCE_S = 4.0
_WIPE_AGAIN_S = 0.1
_WRITERS_WAIT_MS = 20


def erase(journal: Journal, config: Config, walk_id: str, who: str | None = None) -> list[Path]:
    """Gives the recordings that went with it. Who did what to it is kept, without what they said.

    The old pages are gone only after `wipe`.
    """
    with journal.transaction():
        record = journal.find("walk", walk_id)
        if record is None:
            under_way = journal.find("alert", walk_id)
            why = "is still under way; try again" if under_way else "is not there; check the id"
            raise InputError(f"{journal.path}: walk {walk_id!r} {why}")
        query = "SELECT stored_s FROM events WHERE id = ? AND kind = 'walk'"
        (over_s,) = journal.db.execute(query, (walk_id,)).fetchone()
        began_s = over_s - (record["end_s"] - record["start_s"]) - _LONGEST_WAIT_S - _MARGIN_S
        recordings = _recordings(config, record["source"], began_s, over_s + _MARGIN_S)
        try:  # files first, so that a failure leaves the walk there to be erased again
            Snapshots(config).remove(walk_id)
            for path in recordings:
                path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}; the walk is not erased yet") from None
        forget_lessons(journal, record["seq"], who)
        journal.db.execute("DELETE FROM events WHERE id = ?", (walk_id,))
        journal.db.execute("UPDATE actions SET detail = '' WHERE walk = ?", (walk_id,))
        chores.add(journal.db, chores.WIPE, record["seq"])
        log_action(journal, who, "erased", walk_id, f"with {len(recordings)} recordings" * bool(recordings))
    return recordings


def wipe(journal: Journal) -> bool:
    """Tries once to empty the write-ahead log, if an erased walk may be in it. True if none is left.

    That cannot be done while anyone is reading an older state, and writers wait for as long as it is tried.
    """
    db = journal.db
    if not (erased := chores.due(db, chores.WIPE)):
        return True
    _, pages, copied = db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
    if copied < pages:
        return False
    (patience_ms,) = db.execute("PRAGMA busy_timeout").fetchone()
    db.execute(f"PRAGMA busy_timeout = {_WRITERS_WAIT_MS}")
    try:
        busy = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
    finally:
        db.execute(f"PRAGMA busy_timeout = {patience_ms}")
    for seq in () if busy else erased:
        chores.finish(db, chores.WIPE, seq)
    return not busy


def wait_for_wipe(journal: Journal) -> bool:
    """False if a reader outlasts the wait. The running site then wipes it as soon as it can."""
    deadline_s = time.monotonic() + WIPE_PATIENCE_S
    while not (wiped := wipe(journal)) and time.monotonic() < deadline_s:
        time.sleep(_WIPE_AGAIN_S)
    return wiped


def _recordings(config: Config, source: str, start_s: float, end_s: float) -> list[Path]:
    """A file is named for when it was opened, and was last written when it was closed."""
    folder = (config.recording and config.recording.dir) or config.state_dir / "recordings"
    found = []
    for path in sorted((folder / source).glob("*.mcap")):
        with contextlib.suppress(ValueError, FileNotFoundError):
            opened_s = datetime.strptime(path.stem, "%Y%m%dT%H%M%S.%fZ").replace(tzinfo=UTC).timestamp()
            if opened_s <= end_s and path.stat().st_mtime >= start_s:
                found.append(path)
    return found
