"""acquire: sources → frames, skeletons, or the outlines of a recording."""

import queue
import threading
import time
from collections.abc import Iterator

from gaitwatch.nodes.acquire.feed import Feed
from gaitwatch.nodes.acquire.outbox import Item, Outbox
from gaitwatch.nodes.acquire.rota import Rota
from gaitwatch.nodes.acquire.usb_camera import ask_for_cameras
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.stream.node import Producer, Report

_PACED_AT_ONCE = 16
_WIND_DOWN_S = 0.3


class AcquireNode(Producer):
    """Reads `at_once` sources at a time, in order; by default, all."""

    def __init__(
        self,
        sources: list[SourceSettings],
        run_id: str,
        fast: bool = False,
        at_once: int | None = None,
        posing: bool = False,
    ) -> None:
        ask_for_cameras(sources)
        self._outbox, self._rota = Outbox(), Rota()
        self._stopping = threading.Event()
        self._feeds = [
            Feed(source, self._outbox, self._rota, self._stopping, run_id, fast, posing) for source in sources
        ]
        self._waiting: queue.SimpleQueue[Feed | None] = queue.SimpleQueue()
        count = min(at_once or len(sources), len(sources))
        for feed in [*self._feeds, *[None] * count]:
            self._waiting.put(feed)
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(count)]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def pull(self, timeout_s: float) -> list[Item]:
        return self._outbox.take(timeout_s)

    def tick(self, now_s: float) -> list[Item]:
        self._rota.review(now_s)
        return []

    def report(self) -> Report:
        return Report(sources={feed.source.name: feed.health() for feed in self._feeds})

    def close(self) -> Iterator[Item]:
        self._stopping.set()
        self._outbox.close()
        deadline_s = time.monotonic() + _WIND_DOWN_S
        for thread in self._threads:
            if thread.is_alive():
                thread.join(max(0.0, deadline_s - time.monotonic()))
        while items := self._outbox.take(0):
            yield from items

    def _work(self) -> None:
        while feed := self._waiting.get():
            feed.run()


def build(plan: Plan) -> AcquireNode:
    at_once = None if plan.site else 1 if plan.fast else _PACED_AT_ONCE
    return AcquireNode(plan.config.sources, plan.run_id, plan.fast, at_once, plan.posing)
