"""Backs a site's journal up, and restores it."""

import contextlib
import shutil
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.backups import LEAP, copy_journal, draft_of, finish_replacing, replace
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.alert.repair import verify
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.lifecycle import lock_state


@contextlib.contextmanager
def clear_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except FAULTS as error:
        raise InputError(f"{path}: {error}; check the disk, and run `gaitwatch check`") from None


def back_up(config: Config, file: Path) -> int:
    """Gives the number of events. An earlier backup is replaced only by a whole and sound one."""
    if file.resolve().parent == config.state_dir.resolve() or file.is_dir():
        raise InputError(f"{file}: give a file's name, outside the state folder")
    with clear_errors(file), Journal(config.journal_path, create=False) as journal:
        verify(journal)
        try:
            copy_journal(journal, draft := draft_of(file))
            with contextlib.closing(sqlite3.connect(draft)) as copy:
                (count,) = copy.execute("SELECT count(*) FROM events").fetchone()
            draft.replace(file)
            with contextlib.suppress(sqlite3.OperationalError):  # a full disk is when a backup matters most
                log_action(journal, None, "exported", detail=f"a backup of {count} events")
        finally:
            draft_of(file)
    return count


def restore_from(config: Config, file: Path) -> tuple[int, Path | None]:
    """Gives the number of events, and where the journal that was there is kept."""
    path = config.journal_path
    if not file.stat().st_size:
        raise InputError(f"{file}: empty; give a file from `gaitwatch backup`")
    with lock_state(config), clear_errors(path):
        finish_replacing(path)
        draft = draft_of(path)
        for part in ("", "-wal") if Path(f"{file}-wal").exists() else ("",):
            shutil.copyfile(f"{file}{part}", f"{draft}{part}")
        try:
            with Journal(draft) as journal:
                verify(journal)
                with journal.transaction():  # whoever stored a `seq` must find every new event above it
                    journal.skip_to(_head(path, journal.id) or journal.head() + LEAP)
                count = journal.count(0)
        except InputError as error:
            draft_of(path)
            why = str(error).removeprefix(str(draft)).partition(";")[0]
            raise InputError(f"{file}{why}; nothing was restored") from None
        kept = replace(path, "replaced")
    return count, kept if kept.exists() else None


def _head(path: Path, journal_id: str) -> int | None:
    with contextlib.suppress(InputError, sqlite3.Error), Journal(path, create=False) as journal:
        return journal.head() if journal.id == journal_id else None
    return None
