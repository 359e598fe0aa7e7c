"""A source that goes down, is paused or stopped, or comes back, is an event too."""

import uuid
from collections.abc import Iterable, Iterator
from typing import Any

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import SCHEMA, Event, iso_time
from gaitwatch.nodes.contract.settings import Config


class Statuses:
    """Compares with the journal, so that a change during a restart is not missed, nor an old one repeated."""

    def __init__(self, journal: Journal, config: Config | None = None) -> None:
        self._journal = journal
        self._states: dict[str, str | None] = {}
        self._labels: dict[str, dict[str, Any]] = {}
        self.configure(config or Config())

    def configure(self, config: Config) -> None:
        """A source that is removed keeps its lane and tags, for its last event."""
        self._labels |= {each.name: {"lane": each.lane_name, "tags": each.tags} for each in config.sources}

    def stops(self, sources: Iterable[str], why: str, wall_s: float) -> Iterator[Event]:
        return self.changes({source: {"state": "stopped", "detail": why} for source in sources}, wall_s)

    def changes(self, sources: dict[str, dict[str, Any]], wall_s: float) -> Iterator[Event]:
        for source, health in sources.items():
            if source not in self._states:
                self._states[source] = (self._journal.last_status(source) or {}).get("state")
            if health["state"] not in (self._states[source], "connecting"):
                self._states[source] = health["state"]
                record = {"schema": SCHEMA, "id": str(uuid.uuid4()), "seq": 0, "source": source}
                change = {
                    "time": iso_time(wall_s),
                    "state": health["state"],
                    "detail": health["detail"] or None,
                }
                yield Event("status", record | self._labels.get(source, {}) | change)
