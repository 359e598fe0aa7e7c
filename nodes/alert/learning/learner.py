"""Keeps a running site's tables up to date with its journal, on a thread of its own, so no alert waits."""

import contextlib
import json
import logging
import sqlite3
import threading
import time
from typing import Self

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES, Route
from gaitwatch.gait.verdicts.learning import Taught
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.alert.learning import bases, derivation, lessons, states, thresholds
from gaitwatch.nodes.alert.learning.bias_monitor import BiasMonitor
from gaitwatch.nodes.alert.learning.controls import Learning
from gaitwatch.nodes.contract.messages import Tables
from gaitwatch.nodes.contract.settings import Config

log = logging.getLogger(__name__)

_IDLE_S = 0.25
_AFTER_FAILURE_S = 30.0
_FORGET_EVERY_S = 3600.0
_WALKS_AT_ONCE = 50
_STOP_PATIENCE_S = 0.5


class Learner:
    """Other threads may read the attributes, which are replaced whole."""

    def __init__(self, config: Config) -> None:
        self.tables: Tables | None = None
        self.warnings: list[str] = []
        self.drifts: dict[str, str] = {}
        self._config = config
        self._journal = Journal(config.journal_path)
        self._learning, self._bias_monitor = (
            Learning(self._journal, config),
            BiasMonitor(self._journal, config),
        )
        self._seq = self._journal.head()
        self._taught: dict[Route, tuple[states.State, Taught]] = {}
        self._noted: Config | None = None
        self._forget_s = 0.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)

    def start(self) -> Self:
        self._thread.start()
        return self

    def configure(self, config: Config) -> None:
        self._config = config

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(_STOP_PATIENCE_S)

    def step(self) -> bool:
        """True if there is more to do at once."""
        journal = self._journal
        if journal.moved():
            journal.reopen()
        if self._noted is not (config := self._config):
            with contextlib.suppress(sqlite3.OperationalError):  # learnt tables serve on a full disk too
                thresholds.note_config(journal, config)
                self._noted = config
        self._renew()
        query = "SELECT record FROM events WHERE seq > ? AND +kind = 'walk' ORDER BY seq LIMIT ?"
        records = [json.loads(text) for (text,) in journal.db.execute(query, (self._seq, _WALKS_AT_ONCE))]
        for record in records:
            self._seq = record["seq"]
            if not record["reason"]:
                thresholds.note_walk(journal, record["source"], record["model"])
                self._bias_monitor.add(
                    record, derivation.state_in_force(journal, self._config, record["route"])
                )
        self.drifts = dict(self._bias_monitor.drifts)
        if time.monotonic() >= self._forget_s:
            self._forget_s = time.monotonic() + _FORGET_EVERY_S
            with journal.transaction():
                lessons.forget_unused(
                    journal, [n for state in states.all_current(journal) for n in state.lessons]
                )
        return len(records) == _WALKS_AT_ONCE

    def _renew(self) -> None:
        stale = [
            route
            for route in ROUTES
            if route not in self._taught
            or self._taught[route][0] != derivation.state_in_force(self._journal, self._config, route)
        ]
        if stale:
            self._taught |= {route: self._learning.in_force(route) for route in stale}
            taught = {route: each for route, (_, each) in self._taught.items()}
            models = {route: each.model.to_dict() for route, each in taught.items()}
            self.tables = Tables(models, {route: each.biases for route, each in taught.items()})
        found = [f"{route}: {words}" for route, (_, each) in self._taught.items() for words in each.warnings]
        found += self._learning.threshold_warnings()
        for words in set(found) - set(self.warnings):
            log.warning("%s", words)
        self.warnings = found

    def _work(self) -> None:
        rest_s = 0.0
        with self._journal:
            while not self._stopping.wait(rest_s):
                began_s, rest_s = time.monotonic(), _IDLE_S
                try:
                    if self.step():  # the node gets at least half of the time
                        rest_s = time.monotonic() - began_s
                except Exception as error:
                    if not isinstance(error, (*FAULTS, InputError)):
                        log.exception("learning failed")
                        rest_s = _AFTER_FAILURE_S
                    self._do_without(error)

    def _do_without(self, error: Exception) -> None:
        """Walks wait for the first tables, so there must be some."""
        if self.tables is None:
            models = {route: bases.configured(self._config.models, route).model.to_dict() for route in ROUTES}
            self.tables = Tables(models)
        in_use = "what was learnt before" if self._taught else "the configured models"
        self.warnings = [f"learning has stopped ({error}), so the site judges with {in_use}"]
