"""acquire: sources → frames, skeletons, or the outlines of a recording."""

import contextlib
import queue
import secrets
import threading
import time
from collections.abc import Iterator

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire.feed import Feed
from gaitwatch.nodes.acquire.outbox import Item, Outbox
from gaitwatch.nodes.acquire.scheduler import Scheduler
from gaitwatch.nodes.acquire.usb_camera import ask_for_cameras
from gaitwatch.nodes.contract.pauses import Pauses, read_pauses
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.stream.node import Producer, Report

_PACED_AT_ONCE = 16
_WIND_DOWN_S = 0.3


class AcquireNode(Producer):
    """Reads `at_once` sources at a time, in order; by default, all."""

    accepts = (Pauses,)

    def __init__(
        self,
        sources: list[SourceSettings],
        run_id: str,
        fast: bool = False,
        at_once: int | None = None,
        posing: bool = False,
        pauses: Pauses | None = None,
    ) -> None:
        ask_for_cameras(sources)
        self._outbox, self._scheduler = Outbox(), Scheduler()
        self._fast, self._posing = fast, posing
        self._sources, self._pauses = sources, pauses or Pauses()
        self._feeds: dict[str, Feed] = {}
        """The latest of each source. That of a removed source is kept too, in case the source comes back."""
        self._waiting: queue.SimpleQueue[Feed | None] = queue.SimpleQueue()
        count = min(at_once or len(sources), len(sources))
        for feed in [*(self._new_feed(source, run_id) for source in sources), *[None] * count]:
            self._waiting.put(feed)
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(count)]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def configure(self, plan: Plan) -> None:
        self._sources = plan.config.sources
        for name in self._feeds.keys() - {source.name for source in self._sources}:
            self._feeds[name].stop()
        self._renew_feeds()

    def handle(self, message: Pauses) -> list[Item]:
        if message != self._pauses:
            self._pauses = message
            self._renew_feeds()
        return []

    def pull(self, timeout_s: float) -> list[Item]:
        return self._outbox.take(timeout_s)

    def tick(self, now_s: float) -> list[Item]:
        self._scheduler.review(now_s)
        return []

    def report(self) -> Report:
        return Report(
            counts={"malformed": sum(feed.malformed for feed in self._feeds.values())},
            sources={source.name: self._feeds[source.name].health() for source in self._sources},
        )

    def close(self) -> Iterator[Item]:
        for feed in self._feeds.values():
            feed.stop()
        self._outbox.close()
        deadline_s = time.monotonic() + _WIND_DOWN_S
        for thread in self._threads:
            if thread.is_alive():
                thread.join(max(0.0, deadline_s - time.monotonic()))
        while items := self._outbox.take(0):
            yield from items

    def _renew_feeds(self) -> None:
        """Touches only the sources that are new, changed, paused or resumed."""
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        for source in self._sources:
            old = self._feeds.get(source.name)
            if old is None or old.stopped or not source.reads_like(old.source):
                run_id = secrets.token_hex(8)
            elif old.pause != self._pauses.of(source.name) and not old.ended:
                run_id = old.run_id  # a file is read again from its start, and must repeat no walk
            else:
                continue
            ask_for_cameras([source])
            self._threads.append(threading.Thread(target=self._new_feed(source, run_id).run, daemon=True))
            self._threads[-1].start()

    def _new_feed(self, source: SourceSettings, run_id: str) -> Feed:
        pause, old = self._pauses.of(source.name), self._feeds.get(source.name)
        feed = Feed(source, self._outbox, self._scheduler, run_id, self._fast, self._posing, pause)
        if old:
            feed.replace(old)
        self._feeds[source.name] = feed
        return feed

    def _work(self) -> None:
        while feed := self._waiting.get():
            feed.run()


def build(plan: Plan) -> AcquireNode:
    at_once = None if plan.site else 1 if plan.fast else _PACED_AT_ONCE
    pauses = None
    with contextlib.suppress(InputError):  # the monitor reports that, and sends what it last read
        pauses = read_pauses(plan.config.state_dir) if plan.site else None
    return AcquireNode(plan.config.sources, plan.run_id, plan.fast, at_once, plan.posing, pauses)
