"""What officers say of a walk: that no action is needed, a label, or a note. Each is stored at once."""

from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Gait
from gaitwatch.nodes.alert import chores
from gaitwatch.nodes.alert.actions import log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.nodes.contract.settings import Config


class Conflict(InputError):
    """Someone else got there first."""


class NoSuchWalk(InputError):
    pass


def last_answer(journal: Journal, walk_id: str) -> dict[str, Any] | None:
    """The action that stands: `acknowledged`, `labelled` or `unlabelled`."""
    fields = ("number", "time", "who", "action", "detail")
    row = journal.db.execute(
        f"SELECT {', '.join(fields)} FROM actions WHERE walk = ?"
        " AND action IN ('acknowledged', 'labelled', 'unlabelled') ORDER BY number DESC",
        (walk_id,),
    ).fetchone()
    return row and dict(zip(fields, row, strict=True))


def acknowledge(journal: Journal, walk_id: str, who: str, seen: int | None = None) -> None:
    """Closes an alert, and teaches nothing. `seen` is the number of the answer that `who` saw; 0 for none."""
    with journal.transaction():
        _unchanged(journal, walk_id, seen)
        log_action(journal, who, "acknowledged", walk_id)


def label(
    journal: Journal, config: Config, walk_id: str, gait: Gait | None, who: str, seen: int | None = None
) -> bool:
    """None takes the label off. True if the model has learnt, which it can only once the walk is over."""
    with journal.transaction():
        record = _unchanged(journal, walk_id, seen)
        if record["finished"]:
            return Learning(journal, config).confirm(walk_id, gait, None, who)
        _store(journal, record, "label", gait)
        log_action(journal, who, "labelled" if gait else "unlabelled", walk_id, gait or "")
    return False


def write_note(journal: Journal, walk_id: str, note: str, who: str, was: str | None = None) -> None:
    """`was` is the note that `who` began from."""
    with journal.transaction():
        record = latest_record(journal, walk_id)
        query = "SELECT coalesce(max(note), '') FROM walks WHERE seq = ?"
        (stored,) = journal.db.execute(query, (record["seq"],)).fetchone()
        if note == stored:
            return
        if was not in (None, stored):
            raise Conflict(f"someone has changed the note meanwhile, to “{stored}”")
        _store(journal, record, "note", note or None)
        log_action(journal, who, "noted", walk_id)


def teach_early_labels(journal: Journal, config: Config) -> None:
    """In the name of whoever gave them."""
    for seq in chores.due(journal.db, chores.TEACH):
        with journal.transaction():
            query = "SELECT id, label FROM events JOIN walks USING (seq) WHERE seq = ? AND label NOT NULL"
            for walk_id, gait in journal.db.execute(query, (seq,)).fetchall():
                query = "SELECT who, max(number) FROM actions WHERE walk = ? AND action = 'labelled'"
                who, _ = journal.db.execute(query, (walk_id,)).fetchone()
                Learning(journal, config).confirm(walk_id, gait, None, who, audit=False)
            chores.finish(journal.db, chores.TEACH, seq)


def latest_record(journal: Journal, walk_id: str) -> Record:
    """The walk, or its alert while it is under way."""
    if record := journal.find("walk", walk_id) or journal.find("alert", walk_id):
        return record
    raise NoSuchWalk("no such walk")


def _unchanged(journal: Journal, walk_id: str, seen: int | None) -> Record:
    record, answer = latest_record(journal, walk_id), last_answer(journal, walk_id)
    if answer and seen not in (None, answer["number"]):
        said = {"acknowledged": "no action needed", "unlabelled": "no label"}.get(answer["action"])
        if answer["action"] == "acknowledged" and answer["detail"]:
            said = f"closed {answer['detail']}"
        raise Conflict(f"{answer['who']} answered first: {said or answer['detail'].replace('_', ' ')}")
    return record


def _store(journal: Journal, record: Record, column: str, value: str | None) -> None:
    """An alert of an earlier format may have no row yet."""
    journal.db.execute("INSERT OR IGNORE INTO walks VALUES (?, NULL, NULL, '{}')", (record["seq"],))
    journal.db.execute(f"UPDATE walks SET {column} = ? WHERE seq = ?", (value, record["seq"]))
