"""The slow work on a journal, done behind the alerts: on its own thread, and in short transactions."""

import json
import logging
import sqlite3
import threading
import time

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert import chores
from gaitwatch.nodes.alert.answers import teach_early_labels
from gaitwatch.nodes.alert.details import write_details
from gaitwatch.nodes.alert.erasure import wipe
from gaitwatch.nodes.alert.journal import FAULTS, Journal, is_damage
from gaitwatch.nodes.alert.repair import verify
from gaitwatch.nodes.alert.summaries import summarise_older
from gaitwatch.nodes.contract.settings import Config

log = logging.getLogger(__name__)

_IDLE_S = 0.5
_PACK_AT_ONCE = 10
_STOP_PATIENCE_S = 1.0


class Housekeeper:
    """Wipes what was erased, teaches early labels, brings old rows up to date, and verifies the file once."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._journal = Journal(config.journal_path)
        self._damaged = self._verified = self._verifying = self._interrupted = False
        self._turn = threading.Lock()
        """So that an interruption hits nothing but the verifying."""
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def met_damage(self) -> bool:
        return self._damaged and not self._journal.moved()

    def give_way(self) -> None:
        """Verifying is one long read, which keeps erased pages alive. It starts again afterwards."""
        with self._turn:
            if self._verifying:
                self._interrupted = True
                self._journal.db.interrupt()

    def stop(self) -> None:
        self._stopping.set()
        self.give_way()
        self._thread.join(_STOP_PATIENCE_S)

    def _work(self) -> None:
        rest_s = 0.0
        with self._journal:
            while not self._stopping.wait(rest_s):
                began_s, rest_s = time.monotonic(), _IDLE_S
                try:
                    if self._step():  # other writers get half of the time
                        rest_s = min(time.monotonic() - began_s, _IDLE_S)
                except (*FAULTS, InputError) as error:  # the node's own writes report a full disk or a lock
                    self._damaged = is_damage(error)
                except Exception:  # whatever it was, erasures must still be finished
                    log.exception("the journal's housekeeping failed")
                    rest_s = 120 * _IDLE_S

    def _step(self) -> bool:
        """True if there is more to do at once."""
        journal = self._journal
        if journal.moved():
            journal.reopen()
            self._damaged = False
        if self._damaged:
            return False
        wiped = wipe(journal)
        teach_early_labels(journal, self._config)
        if chores.due(journal.db, chores.SUMMARISE):
            with journal.transaction():
                summarise_older(journal.db)
            return True
        if wiped and not self._verified:
            self._verify()
        return wiped and pack_older(journal)

    def _verify(self) -> None:
        self._interrupted, self._verifying = False, True
        try:
            verify(self._journal)
            self._verified = True
        except (sqlite3.Error, InputError):
            if not self._interrupted:
                raise
        finally:
            with self._turn:
                self._verifying = False


def pack_older(journal: Journal) -> bool:
    """Packs a few of the walks that an earlier format stored as JSON. True if more are left."""
    db = journal.db
    for last_seq in chores.due(db, chores.PACK):
        with journal.transaction():
            query = (
                "SELECT walks.*, record FROM walks JOIN events USING (seq) WHERE seq <= ? ORDER BY seq DESC"
            )
            rows = db.execute(f"{query} LIMIT {_PACK_AT_ONCE}", (last_seq,)).fetchall()
            for seq, label, note, details, text in rows:
                if details != "{}":
                    record = json.loads(text)
                    fine = bool(label or record["alert"] or record.get("withheld"))
                    write_details(db, seq, json.loads(details), fine)
                    # An update would leave the row's page nearly empty, where a deletion frees it.
                    db.execute("DELETE FROM walks WHERE seq = ?", (seq,))
                    db.execute("INSERT INTO walks VALUES (?, ?, ?, '{}')", (seq, label, note))
            return chores.move(db, chores.PACK, last_seq, rows[-1][0] - 1 if rows else 0)
    return False


def owed(journal: Journal) -> list[str]:
    """What users should know is not done yet."""
    warnings = {
        chores.SUMMARISE: "the journal is being indexed, so older walks are missing from lists and totals",
        chores.WIPE: "an erased walk is still in the journal's files, until a backup or another reader ends",
    }
    return [warning for chore, warning in warnings.items() if chores.due(journal.db, chore)]
