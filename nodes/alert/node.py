"""alert: beliefs → the journal → subscribers and sinks."""

import logging
import time
from collections import Counter
from collections.abc import Iterable, Iterator

from gaitwatch.nodes.alert import chores
from gaitwatch.nodes.alert.drift import Drift
from gaitwatch.nodes.alert.housekeeping import Housekeeper, owed
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning.learner import Learner
from gaitwatch.nodes.alert.links import Links
from gaitwatch.nodes.alert.sink_workers import SinkWorkers
from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.alert.statuses import Statuses
from gaitwatch.nodes.alert.verdicts import Event, Record, Verdicts
from gaitwatch.nodes.alert.writer import JournalWriter
from gaitwatch.nodes.contract.messages import Belief, End, Health, Progress, Tables, TablesWanted
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.stream import curve
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.node import Node, Outgoing, Report
from gaitwatch.stream.publisher import Publisher
from gaitwatch.stream.sockets import free_port
from gaitwatch.stream.topics import HEALTH, Topic

log = logging.getLogger(__name__)

_UPKEEP_S = 1.0
_RESEND_TABLES_S = 30.0
_ORPHAN_S = 30.0


class AlertNode(Node):
    """The pipeline's edge: its logic is `Verdicts`, and the rest is the disk and the network."""

    accepts = (Belief, End, Health, TablesWanted)

    def __init__(self, plan: Plan) -> None:
        self._config = config = plan.config
        self._site = plan.site
        self._writer = JournalWriter(config, forgiving=plan.site)
        self._journal = self._writer.journal
        self._publisher = _open_publisher(plan, self._journal)
        self._sinks = SinkWorkers(config, None if plan.guest else self._journal.id)
        self._housekeeper = Housekeeper(config) if plan.site else None
        self._owed: list[str] = []
        self._verdicts, self._statuses = Verdicts(), Statuses(self._journal, config)
        self._learner = Learner(config).start() if plan.site else None
        self._snapshots, self._drift = Snapshots(config), Drift(self._journal, config)
        self._links = Links(config, self._snapshots, served=plan.site and not plan.guest)
        self._running = {source.name for source in config.sources}
        self._counts = Counter(alerts=0, walks=0)
        self._orphans: list[Record] = []
        """Walks that had alerted when this node last died. Their ends may still come."""
        with self._writer.guard():
            self._orphans = self._journal.unfinished_alerts()
        self._started_s: float | None = None
        self._upkeep_s = self._tables_due_s = 0.0
        self._tables_sent: Tables | None = None

    def configure(self, plan: Plan) -> None:
        before, self._config = self._config.sources, plan.config
        names = [source.name for source in plan.config.sources]
        removed = [source.name for source in before if source.name not in names]
        self._running -= set(removed)
        self._running |= {source.name for source in plan.config.sources if source not in before}
        self._emit(self._statuses.stops(removed, "removed from the config", time.time()))
        for part in filter(None, [self._statuses, self._drift, self._learner, self._sinks, self._writer]):
            part.configure(plan.config)
        self._renew_sinks()

    def handle(self, message: Belief | End | Health | TablesWanted) -> list[Outgoing]:
        if isinstance(message, TablesWanted):
            self._tables_due_s = 0.0
        elif isinstance(message, Health):
            sources = {
                name: health for name, health in message.summary["sources"].items() if name in self._running
            }
            self._emit(self._statuses.changes(sources, time.time()))
            self._publisher.publish(HEALTH, message.summary)
        else:
            if isinstance(message, Belief) and message.still is not None:
                box = message.still_box or message.evidence.box
                self._snapshots.save(message.walk_id, message.still.tobytes(), box)
            self._emit(self._verdicts.handle(message))
            if isinstance(message, End) and message.last:
                self._running.discard(message.source)
                health = {"state": "down" if message.problem else "ended", "detail": message.problem}
                self._emit(self._statuses.changes({message.source: health}, time.time()))
        return []

    def tick(self, now_s: float) -> Iterator[Outgoing]:
        with self._writer.guard():
            self._publisher.serve()
        if self.watched:
            yield Topic.VIEWS, Progress(self._verdicts.under_way())
        if not self._site and not self._running:
            head = self._journal.head()
            self.done = all(worker.seq == head or worker.problem for worker in self._sinks)
        yield from self._tables(now_s)
        if now_s < self._upkeep_s:
            return
        self._upkeep_s = now_s + _UPKEEP_S
        readers = filter(None, [*self._sinks, self._housekeeper])
        self._writer.upkeep(damaged=any(reader.met_damage for reader in readers))
        self._snapshots.prune(now_s)
        self._renew_sinks()
        self._emit(self._overdue(now_s) if self._site else ())
        with self._writer.guard():
            self._publisher.publish_head()
            self._owed = owed(self._journal)
            if self._housekeeper and chores.due(self._journal.db, chores.WIPE):
                self._housekeeper.give_way()

    def report(self) -> Report:
        writer = self._writer
        sinks = {worker.name: worker.health(writer.head) for worker in self._sinks}
        problems = [
            f"{name} has refused {health['refused']} of its events; see `gaitwatch refused`"
            for name, health in sinks.items()
            if health["refused"]
        ]
        problems += filter(None, [self._snapshots.problem])
        drifts = self._drift.warnings
        if self._learner:
            drifts = drifts | {source: found for source, found in self._learner.drifts.items() if found}
        return Report(
            sources={source: {"drift": found} for source, found in drifts.items()},
            counts={**self._counts, **writer.counts, "malformed": self._publisher.malformed},
            sinks=sinks,
            problems=[writer.problem, *problems] if writer.problem else problems,
            warnings=self._owed + (self._learner.warnings if self._learner else []),
        )

    def close(self) -> list[Outgoing]:
        self._writer.upkeep()
        self._emit(self._verdicts.flush())
        if self._site:
            self._emit(self._statuses.stops(sorted(self._running), "the site was stopped", time.time()))
        self._publisher.close()
        for thread in filter(None, [self._housekeeper, self._learner]):
            thread.stop()
        self._sinks.stop()
        return []

    def _renew_sinks(self) -> None:
        with self._writer.guard():
            self._sinks.renew()

    def _emit(self, events: Iterable[Event]) -> None:
        with self._writer.guard():
            self._writer.hold(map(self._links.add, events))
        for stored in self._writer.store():
            with self._writer.guard():
                self._announce(stored)

    def _announce(self, event: Event) -> None:
        if event.record["seq"]:
            self._publisher.publish(event.topic, event.record)
            for worker in self._sinks:
                worker.wake()
        if event.kind != "status":
            self._counts[f"{event.kind}s"] += 1
        if self._site and event.kind == "walk":
            self._drift.add(event.record)

    def _overdue(self, now_s: float) -> Iterator[Event]:
        yield from self._verdicts.expire(now_s)
        self._started_s = self._started_s or now_s
        while self._orphans and now_s - self._started_s > _ORPHAN_S:
            yield Event("walk", self._orphans.pop() | {"finished": True})

    def _tables(self, now_s: float) -> Iterator[Outgoing]:
        tables = self._learner.tables if self._learner else None
        if tables and (tables is not self._tables_sent or now_s >= self._tables_due_s):
            self._tables_sent, self._tables_due_s = tables, now_s + _RESEND_TABLES_S
            yield Topic.TABLES, tables
            yield Topic.REPORTS, Tables({"camera": tables.models["camera"]}, tables.biases)  # for pose


def _open_publisher(plan: Plan, journal: Journal) -> Publisher:
    alerts = plan.config.alerts
    keys = curve.read_key_pair(alerts.key_file) if alerts.key_file else None
    allowed = [curve.read_key(path) for path in alerts.allowed_keys]
    try:
        return Publisher(alerts.endpoint, journal, keys, allowed)
    except SetupError:
        if not plan.guest:
            raise
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    log.warning("%s is taken, so alerts are published on %s", alerts.endpoint, endpoint)
    return Publisher(endpoint, journal, keys, allowed)


build = AlertNode
