"""Hears every node, on any machine: keeps the site's health, and what the console shows live."""

import logging
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.contract.messages import Health, Progress, Tables, TablesWanted, View
from gaitwatch.nodes.contract.pauses import Pauses, read_pauses
from gaitwatch.nodes.contract.views import overlaid
from gaitwatch.site.health import SILENT_S, Board, Summary, with_outage
from gaitwatch.stream.bus import Bus, Wiring
from gaitwatch.stream.node import Report
from gaitwatch.stream.topics import MONITOR, Topic

log = logging.getLogger(__name__)

_SUMMARY_S = 1.0
_LOOK_S = 2.0
_PAUSES_S = 0.25
"""How often the pauses are read and sent. One that is lost on the way is fixed by the next."""


class Monitor:
    """`pump` belongs to one thread. Others may call the rest, and read attributes, which are replaced whole.

    With a `state_dir`, it tells the acquire nodes of the pauses that are kept there.
    """

    def __init__(self, sources: list[str], wiring: Wiring, state_dir: Path | None = None) -> None:
        self._state_dir = state_dir
        self.pauses = read_pauses(state_dir) if state_dir else Pauses()
        self._pauses_s, self._pause_trouble = 0.0, ""
        self._sources = sources
        self._board = Board(sources)
        self.summary: Summary = self._board.summary(0.0)
        self.views: dict[str, View] = {}
        self._layers: dict[str, dict[bool, tuple[View, float]]] = {}
        self.under_way: list[dict[str, Any]] = []
        self._bus = Bus(MONITOR, wiring, (Report, View, Progress, Tables, TablesWanted))
        self._bus.listen(Topic.REPORTS)
        self._watching = False
        self._looked_s = -_LOOK_S
        self._started_s: float | None = None
        self._summary_s = 0.0
        self.checks: list[Callable[[], str]] = []
        """Called each second. Each gives a problem that leaves the site uncovered, or nothing."""
        self.warnings: list[Callable[[], list[str]]] = []
        """Called each second too."""

    def expect(self, sources: list[str]) -> None:
        self._sources = sources

    def health(self) -> Summary:
        """The summary, unless the thread that makes it is stuck."""
        if self._summary_s and time.monotonic() - self._summary_s > SILENT_S:
            return with_outage(self.summary, "the supervisor is not answering, so this health is out of date")
        return self.summary

    def look(self) -> None:
        """Views are made only for a moment after each call."""
        self._looked_s = time.monotonic()

    def pump(self, duration_s: float, started: bool) -> None:
        now_s = time.monotonic()
        if started and self._started_s is None:
            self._started_s = now_s
        running_s = now_s - (self._started_s or now_s)
        if self._watching != (now_s - self._looked_s < _LOOK_S):
            self._watching = not self._watching
            self._bus.listen(Topic.VIEWS, self._watching)
            self.views, self._layers, self.under_way = {}, {}, []
        if self._state_dir and now_s >= self._pauses_s:
            self._pauses_s = now_s + _PAUSES_S
            self._send_pauses(self._state_dir)
        while (left_s := now_s + duration_s - time.monotonic()) > 0:
            for message in self._bus.receive(left_s):
                self._take(message, running_s)
        if started and now_s >= self._summary_s:
            self._summary_s = now_s + _SUMMARY_S
            self._summarise(running_s)

    def close(self) -> None:
        self._bus.close()

    def _send_pauses(self, state_dir: Path) -> None:
        try:
            self.pauses, self._pause_trouble = read_pauses(state_dir), ""
        except InputError as error:
            self._pause_trouble = str(error)
        self._bus.announce("acquire", self.pauses)

    def _take(self, message: Report | View | Progress | Tables | TablesWanted, running_s: float) -> None:
        if isinstance(message, Report):
            self._board.take(message, running_s)
        elif isinstance(message, TablesWanted):
            self._bus.send(Topic.STATUS, message)
        elif isinstance(message, Tables):
            self._bus.announce("pose", message)
        elif isinstance(message, Progress):
            self.under_way = message.walks
        elif message.source in self.summary["sources"]:
            layers = self._layers.setdefault(message.source, {})
            layers[message.overlay] = message, running_s
            fresh = {overlay: view for overlay, (view, at_s) in layers.items() if running_s - at_s < _LOOK_S}
            both = overlaid(fresh[False], fresh[True]) if len(fresh) > 1 else message
            self.views = self.views | {message.source: both}

    def _summarise(self, running_s: float) -> None:
        self._board.expect(self._sources, running_s)
        summary = self._board.summary(running_s)
        summary["warnings"] += [text for warn in self.warnings for text in warn()]
        summary["warnings"] += filter(None, [self._pause_trouble])
        shown = {name for name, source in summary["sources"].items() if source["state"] != "paused"}
        self.views = {name: view for name, view in self.views.items() if name in shown}
        summary["nodes"][MONITOR] = {"state": "up", "restarts": 0, "counts": dict(self._bus.counts)}
        for name, source in summary["sources"].items():
            if source["shedding"] and not self.summary["sources"].get(name, {}).get("shedding"):
                log.warning("%s is shedding %.0f frames a second: past capacity", name, source["dropped_fps"])
        for problem in filter(None, [check() for check in self.checks]):
            summary = with_outage(summary, problem)
            if problem not in self.summary["problems"]:
                log.error("%s", problem)
        self.summary = summary
        self._bus.send(Topic.STATUS, Health(summary))
