"""At-least-once delivery: each sink follows the journal at its own pace, on its own thread."""

import contextlib
import logging
import sqlite3
import threading
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Protocol

from nodes.alert.journal import Journal
from nodes.alert.verdicts import Event
from nodes.settings import Config
from stream.backoff import Backoff

log = logging.getLogger(__name__)

_BATCH = 100
_IDLE_S = 1.0


class Sink(Protocol):
    kinds: Collection[str]
    longest_wait_s: float

    def probe(self) -> None:
        """For `check`: reaches the other side and sends no event. Raises ConnectionError."""

    def connect(self) -> None:
        """Called each second, to keep up a standing connection. Raises ConnectionError."""

    def send(self, event: Event) -> None:
        """Returns once the other side has the event. Raises ConnectionError, with no secret in it."""

    def close(self) -> None: ...


def sink_makers(config: Config, site_id: str | None) -> dict[str, Callable[[], Sink]]:
    """By the name under which each sink's cursor is kept. A guest has no `site_id`."""
    makers: dict[str, Callable[[], Sink]] = {}
    if config.mqtt:
        from nodes.alert.mqtt import MqttSink

        makers["mqtt"] = partial(MqttSink, config.mqtt, site_id, [source.name for source in config.sources])
    for settings in config.webhooks:
        from nodes.alert.webhook import WebhookSink

        makers[f"webhook:{settings.name}"] = partial(WebhookSink, settings)
    return makers


class Courier:
    """Tries an event until it is taken, and only then moves the sink's cursor past it."""

    def __init__(self, name: str, sink: Sink, journal_path: Path) -> None:
        self.name = name
        self._sink = sink
        self.problem = ""
        self._journal = Journal(journal_path)
        self.seq = self._journal.cursor(name)
        self._delivered = self._failures = 0
        self._news, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._news.set()

    def health(self, head: int) -> dict[str, str | int]:
        counts = {"backlog": head - self.seq, "delivered": self._delivered, "failures": self._failures}
        return {"state": "down" if self.problem else "up", "detail": self.problem, **counts}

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
                known = isinstance(error, ConnectionError | sqlite3.Error)
                self._note(str(error) if known else f"failed with {type(error).__name__}")
                self._failures += 1
                self._stopping.wait(backoff.next_s())
            else:
                self._note("")
                backoff.reset()
                self._news.wait(0 if last_round else _IDLE_S)
            if last_round:
                self._sink.close()
                return

    def _deliver(self) -> None:
        self._sink.connect()
        while events := self._journal.since(self.seq, _BATCH):
            for event in events:
                if event.kind in self._sink.kinds:
                    self._sink.send(event)
                    self._delivered += 1
                    # On a full disk, go on: a cursor left behind only repeats events after a restart.
                    with contextlib.suppress(sqlite3.Error):
                        self._journal.advance(self.name, event.record["seq"])
                self.seq = event.record["seq"]

    def _note(self, problem: str) -> None:
        if problem and problem != self.problem:
            log.warning("%s: %s; its events wait in the journal", self.name, problem)
        elif self.problem and not problem:
            log.info("%s has caught up", self.name)
        self.problem = problem
