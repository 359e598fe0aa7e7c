"""At-least-once delivery: each sink follows the journal at its own pace, on its own thread."""

import contextlib
import logging
import sqlite3
import threading
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.incidents import joined_later
from gaitwatch.nodes.alert.journal import Journal, is_damage
from gaitwatch.nodes.alert.refusals import Refusals
from gaitwatch.nodes.alert.sink import Busy, Declined, Gone, Refused, Sink
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.stream.backoff import Backoff

log = logging.getLogger(__name__)

_BATCH = 100
_IDLE_S = 1.0
_LOCK_PATIENCE_S = 1.0
_TRIES_ALONE = 3
"""Before later events are tried, to see whether it is only this one that is declined."""
NO_SINKS: dict[str, object] = {"mqtt": None, "webhooks": []}
"""Each key of the config that holds sinks, with the value that means none."""


def sink_names(config: Config) -> list[str]:
    return list(sink_makers(config, None))


def sink_makers(config: Config, site_id: str | None) -> dict[str, partial[Any]]:
    """By the name of each sink's cursor. Each maker takes its settings first. Guests have no `site_id`."""
    makers: dict[str, partial[Any]] = {}
    if config.mqtt:
        from gaitwatch.nodes.alert.mqtt import MqttSink

        makers["mqtt"] = partial(MqttSink, config.mqtt, site_id, [source.name for source in config.sources])
    for settings in config.webhooks:
        from gaitwatch.nodes.alert.webhook import WebhookSink

        makers[f"webhook:{settings.name}"] = partial(WebhookSink, settings)
    return makers


class SinkWorker:
    """Tries an event until it is taken or set aside, and only then moves the sink's cursor past it."""

    def __init__(self, name: str, sink: Sink, journal_path: Path, sources: Collection[str] = ()) -> None:
        self.name = name
        self._sink = sink
        self._sources = sources
        self.problem = ""
        self._damaged = False
        self._journal = Journal(journal_path, patience_s=_LOCK_PATIENCE_S)
        self._refusals = Refusals(self._journal, name)
        self.seq = self._journal.cursor(name)
        self._delivered = self._failures = self._refused = self._unused_numbers = 0
        self._declined = (0, 0)
        """Which event, and how many times."""
        self._sent_ahead: set[int] = set()
        self._gone = ""
        self._statuses_due = False
        self._news, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def met_damage(self) -> bool:
        return self._damaged and not self._journal.moved()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def configure(self, config: Config) -> None:
        self._sources = [source.name for source in config.sources]
        if hasattr(self._sink, "sources"):  # it tells the other side which there are
            self._sink.sources = self._sources

    def wake(self) -> None:
        self._news.set()

    def health(self, head: int) -> dict[str, str | int]:
        return {
            "state": "down" if self.problem else "up",
            "detail": self.problem,
            "backlog": max(0, head - self.seq - self._unused_numbers),
            "delivered": self._delivered,
            "failures": self._failures,
            "refused": self._refused,
        }

    def stop(self, patience_s: float) -> None:
        self._stopping.set()
        self._news.set()
        self._thread.join(patience_s)

    def _work(self) -> None:
        backoff = Backoff(0.25, self._sink.longest_wait_s)
        while True:
            last_round = self._stopping.is_set()
            self._news.clear()
            try:
                self._deliver()
            except Exception as error:  # whatever it was, this thread must live to try again
                known = isinstance(error, ConnectionError | sqlite3.Error | InputError)
                self._note(str(error) if known else f"failed with {type(error).__name__}")
                self._failures += 1
                self._damaged = is_damage(error)
                asked_s = error.wait_s if isinstance(error, Busy) else 0
                last_round |= self._stopping.wait(max(asked_s, backoff.next_s())) and asked_s > 0
            else:
                self._note(self._gone)
                backoff.reset()
                self._news.wait(0 if last_round else _IDLE_S)
            if last_round:
                self._sink.close()
                self._journal.db.close()
                return

    def _deliver(self) -> None:
        journal = self._journal
        if self._damaged or journal.moved():
            journal.reopen()
            # What was noted in the old file at the last moment may not be in the new one.
            self._damaged, self.seq = False, min(self.seq, journal.cursor(self.name))
        head = journal.head()
        self._unused_numbers = max(0, head - self.seq - journal.count(self.seq))
        self._refused = self._refusals.count()
        self._connect()
        for refusal in self._refusals.listed(only_asked=True):
            self._gone = ""
            self._send_again(refusal.event)
            if self._gone:
                return
        while not self._gone and (events := journal.since(self.seq, _BATCH)):
            for event in events:
                seq = event.record["seq"]
                if self._wants(event):
                    if seq not in self._sent_ahead:
                        self._send(event)
                    # On a full disk, go on: a cursor left behind only repeats events after a restart.
                    with contextlib.suppress(sqlite3.OperationalError):
                        journal.advance(self.name, seq)
                self._sent_ahead.discard(seq)
                self.seq = seq
                if self._gone:
                    return
        if not self._gone:
            self.seq, self._unused_numbers = max(self.seq, head), 0

    def _wants(self, event: Event) -> bool:
        if event.kind not in self._sink.kinds:
            return False
        return not (self._sink.once_per_incident and joined_later(self._journal, event.record))

    def _connect(self) -> None:
        self._statuses_due |= self._sink.connect()
        for source in self._sources if self._statuses_due and "status" in self._sink.kinds else ():
            record = self._journal.last_status(source)
            if record and record["seq"] <= self.seq:
                with contextlib.suppress(Declined):
                    self._sink.connect()
                    self._sink.send(Event("status", record))
        if self._statuses_due:
            self._sink.connect()  # a denial costs the connection, and is no reason to start again
        self._statuses_due = False

    def _hand_over(self, event: Event) -> None:
        self._statuses_due |= self._sink.connect()
        self._sink.send(event)
        self._delivered += 1

    def _send(self, event: Event) -> None:
        seq = event.record["seq"]
        try:
            self._hand_over(event)
        except Refused as refusal:
            self._set_aside(seq, refusal)
        except Declined:
            self._declined = seq, 1 + self._declined[1] * (self._declined[0] == seq)
            if self._declined[1] < _TRIES_ALONE or not self._takes_another(seq):
                raise
            self._send_again(event)  # the other side may have only just come back

    def _send_again(self, event: Event) -> None:
        try:
            self._hand_over(event)
        except (Refused, Declined) as refusal:
            self._set_aside(event.record["seq"], refusal)
        else:
            self._refused -= self._refusals.remove(event.record["seq"])

    def _takes_another(self, seq: int) -> bool:
        """Tries one later event, out of order, unless one has been taken already. Alerts go first."""
        if any(ahead > seq for ahead in self._sent_ahead):
            return True
        recent = self._journal.since(max(seq, self._journal.head() - _BATCH), _BATCH)
        later = [event for event in recent if self._wants(event)]
        later = [event for event in later if event.kind == "alert"] or later
        if not later:
            return False
        event = later[(self._declined[1] - _TRIES_ALONE) % len(later)]
        try:
            self._hand_over(event)
        except (Refused, Declined):
            return False
        self._sent_ahead.add(event.record["seq"])
        return True

    def _set_aside(self, seq: int, refusal: ConnectionError) -> None:
        self._refusals.add(seq, str(refusal))
        self._refused = self._refusals.count()
        log.warning("%s: %s; event %d is set aside, see `gaitwatch refused`", self.name, refusal, seq)
        if isinstance(refusal, Gone):
            self._gone = f"{refusal}, so nothing is sent until `gaitwatch refused --resend` or a restart"

    def _note(self, problem: str) -> None:
        if problem and problem != self.problem:
            log.warning("%s: %s; its events wait in the journal", self.name, problem)
        elif self.problem and not problem:
            log.info("%s has caught up", self.name)
        self.problem = problem
