"""One process's connections to the others: an inbox, and a way out for each topic."""

import logging
import math
import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import zmq

from gaitwatch.stream import curve, wire
from gaitwatch.stream.sockets import Sockets
from gaitwatch.stream.topics import MONITOR, Delivery, Topic

log = logging.getLogger(__name__)

_MAX_SENDERS = 4096
_WAIT_MS = 200
_RELIABLE = {topic.label for topic in Topic if topic.delivery is Delivery.RELIABLE}
# As plain numbers: pyzmq's multipart calls spend longer on their enum flags than on the message.
_NOW, _MORE_NOW = int(zmq.NOBLOCK), int(zmq.NOBLOCK | zmq.SNDMORE)
_EVENTS, _READABLE = int(zmq.EVENTS), int(zmq.POLLIN)


@dataclass(frozen=True)
class Wiring:
    """Where each reader listens, and the site's keys if any of that is over a network."""

    endpoints: dict[str, str]
    keys: curve.KeyPair | None = None


@dataclass
class _Sender:
    seq: int
    transit_s: float
    """How old this sender's messages are when none is queued: the network, plus the clocks' difference."""


class Bus:
    """`counts` holds what went wrong: `malformed` and `lost` messages. `shed` counts stale ones by source.

    A message with a true `perishable` attribute is dropped once it has queued for its topic's shelf life.
    """

    def __init__(
        self,
        name: str,
        wiring: Wiring,
        types: Iterable[type] = (),
        keep_waiting: Callable[[], bool] = lambda: True,
    ) -> None:
        self.counts = Counter(malformed=0, lost=0)
        self.lag_s = 0.0
        """Of the last batch that was received."""
        self.shed: Counter[str] = Counter()
        self._name = name
        self._endpoints = wiring.endpoints
        self._keep_waiting = keep_waiting
        self._keys = wiring.keys
        self._sockets = Sockets(self._keys)
        self._id = secrets.token_hex(4)
        self._decoder = wire.Decoder(types)
        self._topics = {topic.label: topic for topic in Topic if topic.reader == name}
        self._outlets: dict[Topic, zmq.Socket] = {}
        self._sent: Counter[Topic] = Counter()
        self._senders: dict[tuple[str, bytes], _Sender] = {}
        self._views_wanted = False
        self._announced: list[bytes] = []
        if self._topics:
            depth = max(topic.depth for topic in Topic if topic.reader == name)
            kind = zmq.XSUB if name == MONITOR else zmq.PULL
            allowed = [self._keys.public] if self._keys else []
            try:
                self._inbox = self._sockets.bind(kind, self._endpoints[name], allowed, rcvhwm=depth)
            except Exception:
                self.close()
                raise

    def send(self, topic: Topic, *messages: object) -> None:
        """One batch, of one class. Waits for room on a reliable topic, while `keep_waiting` says so."""
        header = {"sender": self._id, "seq": self._sent[topic] + 1, "sent_s": time.time()}
        parts = [topic.label, *wire.encode(*messages, **header)]
        self._sent[topic] += len(messages)
        outlet = self._outlet(topic)
        while True:
            try:  # Only the first part can be refused. A copy costs less than freeing a lent buffer.
                for part in parts[:-1]:
                    outlet.send(part, _MORE_NOW)
                outlet.send(parts[-1], _NOW)
                return
            except zmq.Again:
                if topic.delivery is Delivery.LOSSY:
                    return
                if topic.delivery is Delivery.YIELDING and all(map(_is_perishable, messages)):
                    return
                if not self._keep_waiting():
                    self.counts["lost"] += len(messages)
                    return
                outlet.poll(_WAIT_MS, zmq.POLLOUT)

    def receive(self, timeout_s: float) -> list[Any]:
        """The next batch. It is empty if none came in time, or if all of it had to be dropped."""
        waited = not self._inbox.get(_EVENTS) & _READABLE  # type: ignore[operator]
        if waited and not zmq.zmq_poll([(self._inbox, _READABLE)], math.ceil(timeout_s * 1000)):
            return []
        label, *parts = self._read_parts()
        try:
            messages, header = self._decoder.decode(parts)
            self.lag_s = self._account(bytes(label), header, len(messages), waited)
        except wire.Malformed as error:
            self.counts["malformed"] += 1
            if self.counts["malformed"].bit_count() == 1:
                log.warning("dropped malformed message number %d (%s)", self.counts["malformed"], error)
            return []
        if self.lag_s <= self._topics[bytes(label)].shelf_life_s:
            return messages
        self.shed.update(message.source for message in messages if _is_perishable(message))
        return [message for message in messages if not _is_perishable(message)]

    def idle(self) -> bool:
        return not self._inbox.poll(0)

    def listen(self, topic: Topic, wanted: bool = True) -> None:
        """For the monitor: starts or stops a topic at its senders."""
        self._inbox.send(bytes([wanted]) + topic.label)

    def announce(self, reader: str, message: object) -> None:
        """For the monitor: to every process of one node, back along the links that their reports come by.

        So it reaches those that have no address. It is lossy, and may hold no large array.
        """
        (body,) = wire.encode(message)
        self._inbox.send(reader.encode() + b" " + body)

    def announced(self) -> list[Any]:
        """What the monitor had announced to this node when `views_wanted` last looked."""
        bodies, self._announced, messages = self._announced, [], []
        for body in bodies:
            try:
                messages += self._decoder.decode([body])[0]
            except wire.Malformed:
                self.counts["malformed"] += 1
        return messages

    def views_wanted(self) -> bool:
        """Whether the monitor listens for views, so that making them can be skipped."""
        outlet = self._outlet(Topic.VIEWS)
        while outlet.poll(0):
            change = outlet.recv()
            if change[1:] == Topic.VIEWS.label:
                self._views_wanted = bool(change[0])
            elif change.startswith(own := f"{self._name} ".encode()):
                self._announced.append(change.removeprefix(own))
        return self._views_wanted

    def close(self) -> None:
        self._sockets.close()

    def _read_parts(self) -> list[Any]:
        # pyzmq swallows a Ctrl-C that comes as it frees a lent buffer, and Ctrl-C is for the monitor.
        if self._name == MONITOR:
            return self._inbox.recv_multipart()
        frames = [self._inbox.recv(copy=False)]
        while frames[-1].more:
            frames.append(self._inbox.recv(copy=False))
        return [frame.buffer for frame in frames]

    def _outlet(self, topic: Topic) -> zmq.Socket:
        if topic not in self._outlets:
            options = {"sndhwm": topic.depth} | ({"linger": 0} if topic.delivery is Delivery.LOSSY else {})
            kind = {Topic.REPORTS: zmq.PUB, Topic.VIEWS: zmq.XPUB}.get(topic, zmq.PUSH)
            self._outlets[topic] = self._sockets.connect(kind, self._endpoints[topic.reader], None, **options)
        return self._outlets[topic]

    def _account(self, label: bytes, header: dict[str, Any], count: int, waited: bool) -> float:
        """Counts gaps in the sender's sequence, and gives the time that the batch spent in queues."""
        name, seq, sent_s = header.get("sender"), header.get("seq"), header.get("sent_s")
        if not (label in self._topics and type(name) is str and type(seq) is int and type(sent_s) is float):
            raise wire.Malformed("a wrong topic or header")
        age_s = time.time() - sent_s
        if len(self._senders) > _MAX_SENDERS:
            self._senders.clear()
        sender = self._senders.setdefault((name, label), _Sender(seq - 1, age_s))
        if seq > sender.seq + 1 and label in _RELIABLE:
            self.counts["lost"] += seq - sender.seq - 1
            log.warning("%d %s messages were lost on the way", seq - sender.seq - 1, label.decode())
        sender.seq = seq + count - 1
        sender.transit_s = age_s if waited else min(sender.transit_s, age_s)
        return age_s - sender.transit_s


def _is_perishable(message: object) -> bool:
    return getattr(message, "perishable", False)
