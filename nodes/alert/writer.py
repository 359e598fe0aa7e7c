"""Keeps the journal fit to be written, and holds events in memory while it is not."""

import contextlib
import logging
import sqlite3
import threading
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert import counts
from gaitwatch.nodes.alert.backups import copy_journal, draft_of, replace
from gaitwatch.nodes.alert.delivery import sink_names
from gaitwatch.nodes.alert.journal import FAULTS, is_damage
from gaitwatch.nodes.alert.repair import open_repaired, rebuild
from gaitwatch.nodes.alert.retention import forget_old
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import Config

log = logging.getLogger(__name__)

HELD = "events are held in memory"
"""How the problem ends while no alert can be sent."""
_MAX_HELD = 10_000
_PATIENCE_S = 0.5
"""For another writer. Waiting longer could get the node killed as hung, with all that it holds."""
_REPAIR_AGAIN_S = 10.0


class JournalWriter:
    """Unless `forgiving`, a fault of the journal is raised."""

    def __init__(self, config: Config, forgiving: bool) -> None:
        self._path, self._sinks = config.journal_path, sink_names(config)
        self._settings = config.journal
        self._forgiving = forgiving
        self.journal = open_repaired(self._path, self._sinks, patience_s=_PATIENCE_S if forgiving else 5.0)
        self.head = self.journal.head()
        self.problem = ""
        self.counts = Counter(unjournalled=0, repairs=0)
        self._held: deque[Event] = deque()
        self._stalled = self._damaged = False
        self._repair: threading.Thread | None = None
        self._repair_due_s = 0.0
        self.upkeep()

    def configure(self, config: Config) -> None:
        self._sinks = sink_names(config)

    @contextlib.contextmanager
    def guard(self, *also: type[Exception]) -> Iterator[None]:
        """Around any use of the journal. A fault ends the block, and becomes the `problem`."""
        try:
            yield
        except FAULTS + also as error:
            if not self._forgiving:
                raise
            self._damaged |= is_damage(error)
            self._stall(error)

    def hold(self, events: Iterable[Event]) -> None:
        self._held.extend(events)
        while len(self._held) > _MAX_HELD:
            self._held.remove(next((event for event in self._held if event.kind != "alert"), self._held[0]))
            self.counts["unjournalled"] += 1

    def store(self) -> list[Event]:
        """Journals what is held, in order, and gives what was new. After a fault, `upkeep` comes first.

        A walk that was only counted has no `seq`, and must go no further.
        """
        stored = []
        with self.guard():
            while self._held and not self._stalled:
                if self._count(self._held[0]):
                    stored.append(Event("walk", self._held[0].record | {"seq": None}))
                elif event := self.journal.append(self._held[0]):
                    stored.append(event)
                    self.head = event.record["seq"]
                self._held.popleft()
        if self.problem and not self._stalled:
            self.problem = ""
            log.info("%s can be written again", self._path)
        return stored

    def upkeep(self, damaged: bool = False) -> None:
        """Call each second. `damaged` is what another reader found."""
        if (repair := self._repair) and repair.is_alive():
            return
        with self.guard(InputError):  # from opening it
            if self._repair:
                self.journal.reopen()
                self._repair, damaged, self._damaged = None, False, False
            if damaged or self._damaged or self.journal.moved():
                self._start_repair()
                return
            forget_old(self.journal, 86400 * self._settings.retention_days)
            self.head, self._stalled = self.journal.head(), False

    def _count(self, event: Event) -> bool:
        """False if it is to be kept. A node that restarted mid-walk may not know that the walk alerted."""
        journal, walk = self.journal, event.record
        if event.kind != "walk" or not counts.is_only_counted(walk, self._settings):
            return False
        if journal.find("alert", walk["id"]):
            return False
        with journal.transaction():
            counts.add(journal.db, walk)
        return True

    def _start_repair(self) -> None:
        self._stall("it was moved or deleted" if self.journal.moved() else "it is damaged")
        if time.monotonic() >= self._repair_due_s:
            self._repair_due_s = time.monotonic() + _REPAIR_AGAIN_S
            self._repair = threading.Thread(target=self._mend, daemon=True)
            self._repair.start()

    def _mend(self) -> None:
        """On its own thread, since a large journal takes longer than a node may be silent."""
        try:
            if self.journal.moved():
                self._put_back()
            else:
                rebuild(self._path, self._sinks, self.journal.id, self.head)
            self.counts["repairs"] += 1
        except (OSError, InputError, sqlite3.Error) as error:
            log.error("%s cannot be rebuilt yet: %s", self._path, error)
            self._repair = None

    def _put_back(self) -> None:
        self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        copy_journal(self.journal, draft_of(self._path))
        replace(self._path, "replaced")
        log.error("%s was moved or deleted while in use, and has been written again", self._path)

    def _stall(self, why: object) -> None:
        problem = f"the journal {self._path} cannot be written ({why}); {HELD}"
        if problem != self.problem:
            log.error(problem)
        self.problem, self._stalled = problem, True
