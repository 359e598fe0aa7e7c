"""Copies a journal that is in use, and puts another file in a journal's place."""

import contextlib
import itertools
import os
import sqlite3
from pathlib import Path

from gaitwatch.nodes.alert.journal import Journal

LEAP = 1_000_000
"""How far the numbering jumps when nothing says how far it had got."""

_PARTS = ("-wal", "-shm", "")
"""A log left beside another database would be played into it, so these go together."""


def copy_journal(journal: Journal, target: Path) -> None:
    """One consistent moment, in one file that only its owner can read. Writers do not wait for it."""
    os.close(os.open(target, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
    with contextlib.closing(sqlite3.connect(target)) as copy:
        journal.db.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")


def draft_of(path: Path) -> Path:
    """Where to build what will `replace` it. Any earlier attempt is removed."""
    for part in (*_PARTS, "-journal"):
        Path(f"{path}.draft{part}").unlink(missing_ok=True)
    return Path(f"{path}.draft")


def replace(path: Path, reason: str) -> Path:
    """Puts the closed draft in its place, and gives the name under which the old file is kept."""
    names = (path.with_name(f"{path.stem}.{reason}-{number}{path.suffix}") for number in itertools.count(1))
    kept = next(name for name in names if not any(Path(f"{name}{part}").exists() for part in _PARTS))
    Path(f"{path}.draft").replace(f"{kept}.next")
    finish_replacing(path)
    return kept


def finish_replacing(path: Path) -> None:
    """Also after a crash in the middle of it."""
    for successor in path.parent.glob(f"{path.stem}.*{path.suffix}.next"):
        for part in _PARTS:
            with contextlib.suppress(FileNotFoundError):
                Path(f"{path}{part}").replace(f"{successor.with_suffix('')}{part}")
        successor.replace(path)
