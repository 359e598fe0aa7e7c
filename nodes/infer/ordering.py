"""Puts the news of a lane's sources in order of time, so that answers do not depend on which came first."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

from gaitwatch.nodes.contract.messages import End, News
from gaitwatch.nodes.contract.settings import SourceSettings

LIVE_PATIENCE_S = 0.5
"""The most that an alert is delayed for a lane's other sources. It is about one step, and so one news."""


class Ordering:
    """News waits until each other source of its lane has later news or has ended, or for `patience_s`."""

    def __init__(self, sources: Sequence[SourceSettings], patience_s: float) -> None:
        self._patience_s = patience_s
        self._queues: dict[str, deque[tuple[float, News | End]]] = defaultdict(deque)
        """By source. Each message has the time at which it came."""
        self._ended: set[str] = set()
        self._now_s = 0.0
        self.configure(sources)

    def configure(self, sources: Sequence[SourceSettings]) -> None:
        lanes: dict[str, list[str]] = defaultdict(list)
        for source in sources:
            if source.lane:
                lanes[source.lane].append(source.name)
        self._lane_of = {name: names for names in lanes.values() for name in names}

    def add(self, message: News | End) -> Iterator[News | End]:
        self._queues[message.source].append((self._now_s, message))
        if isinstance(message, End) and message.last:
            self._ended.add(message.source)
        else:
            self._ended.discard(message.source)
        return self._release(message.source)

    def expire(self, now_s: float) -> Iterator[News | End]:
        self._now_s = now_s
        for source in list(self._queues):
            yield from self._release(source)

    def flush(self) -> Iterator[News | End]:
        self._ended.update(self._lane_of)
        return self.expire(self._now_s)

    def _release(self, source: str) -> Iterator[News | End]:
        queues = {name: self._queues[name] for name in self._lane_of.get(source, [source])}
        while heads := [queue[0] for queue in queues.values() if queue]:
            all_heard = all(queue or name in self._ended for name, queue in queues.items())
            if not (all_heard or any(self._now_s - came_s >= self._patience_s for came_s, _ in heads)):
                return
            _, earliest = min(heads, key=lambda head: (head[1].wall_s, head[1].source))
            yield queues[earliest.source].popleft()[1]
