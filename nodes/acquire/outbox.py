"""Where the sources' threads leave messages for the one that sends."""

import threading
import time
from collections import deque

from gaitwatch.nodes.contract.messages import Sampled, Sourced
from gaitwatch.stream.topics import BATCH, Topic

DEPTH = 15  # frames a source: half a second, which rides out a hiccup and bounds the lag

GATHER_S = 0.002  # frames go on in batches, so each node wakes once for several, with its code in cache
STRAINED_GATHER_S = 0.025  # once frames come in bursts, saving the cores matters more than latency

PATIENCE_S = 0.25
"""How long a live source that can hold its packets waits for room, from when any was last made."""

Item = tuple[Topic, Sourced]


class Outbox:
    """One queue a source, emptied in turn, so that none starves."""

    def __init__(self) -> None:
        self._queues: dict[str, deque[Item]] = {}
        lock = threading.Lock()
        self._filled, self._emptied = threading.Condition(lock), threading.Condition(lock)
        self._closed = self._strained = False
        self._count, self._taken_s = 0, 0.0
        self._wake_at = 1
        """How many messages `take` is waiting for."""

    def put(self, topic: Topic, message: Sourced, patient: bool = False) -> int:
        """A live source drops its oldest frame to make room, and gets the count. A file waits."""

        def has_room() -> bool:
            return len(self._queues.get(message.source, ())) < DEPTH or self._closed

        with self._filled:
            if not message.origin.live:
                self._emptied.wait_for(has_room)
            elif patient and not has_room():
                self._emptied.wait_for(has_room, self._taken_s + PATIENCE_S - time.monotonic())
            queue = self._queues.setdefault(message.source, deque())
            queue.append((topic, message))
            self._count += 1
            if self._count >= self._wake_at:
                self._filled.notify()
            if len(queue) <= DEPTH or not message.origin.live:
                return 0
            # A new session ends the one before it anyway, so an End goes only when there is nothing else.
            oldest = next((index for index, item in enumerate(queue) if isinstance(item[1], Sampled)), 0)
            del queue[oldest]
            self._count -= 1
            return 1

    def take(self, timeout_s: float) -> list[Item]:
        """A batch from the sources in turn. Each gives all that fits, so its background is fetched once."""
        items: list[Item] = []
        with self._filled:
            if self._wait_for(1, timeout_s) and timeout_s:
                self._wait_for(min(BATCH, DEPTH), STRAINED_GATHER_S if self._strained else GATHER_S)
            self._strained = self._count > 1.5 * len(self._queues)
            while self._queues and len(items) < BATCH:
                source = next(iter(self._queues))
                queue = self._queues.pop(source)
                items += [queue.popleft() for _ in range(min(len(queue), BATCH - len(items)))]
                if queue:
                    self._queues[source] = queue
            self._count, self._taken_s = self._count - len(items), time.monotonic()
            self._emptied.notify_all()
        return items

    def close(self) -> None:
        with self._filled:
            self._closed = True
            self._emptied.notify_all()

    def _wait_for(self, count: int, timeout_s: float) -> bool:
        self._wake_at = count
        return self._filled.wait_for(lambda: self._count >= count, timeout_s)
