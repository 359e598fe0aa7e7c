"""The public endpoint: live events, and pages of past ones for whoever missed some."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import msgpack
import zmq

from gaitwatch.stream.curve import KeyPair
from gaitwatch.stream.sockets import Sockets
from gaitwatch.stream.topics import HEAD, SINCE

PAGE_EVENTS = 500
_MAX_REQUEST_BYTES = 4096
_REQUESTS_PER_TURN = 100
_SUBSCRIBE, _UNSUBSCRIBE = b"\x01", b"\x00"
_SINCE = re.compile(re.escape(SINCE.encode()) + rb"(\d{1,18})\..+?(?:\.run(\d{1,18}))?", re.DOTALL)


class Event(Protocol):
    @property
    def topic(self) -> str: ...
    @property
    def record(self) -> dict[str, Any]: ...


class History(Protocol):
    id: str
    run: int

    def fork(self, run: int) -> int: ...
    def head(self) -> int: ...
    def since(self, seq: int, limit: int) -> Sequence[Event]: ...


class Publisher:
    def __init__(
        self, endpoint: str, history: History, keys: KeyPair | None = None, allowed: Iterable[bytes] = ()
    ) -> None:
        self.malformed = 0
        self._history = history
        self._sockets = Sockets(keys)
        try:
            self._socket = self._sockets.bind(
                zmq.XPUB, endpoint, allowed, xpub_verbose=1, maxmsgsize=_MAX_REQUEST_BYTES
            )
        except Exception:
            self.close()
            raise

    def publish(self, topic: str, body: dict[str, Any]) -> None:
        self._socket.send_multipart([topic.encode(), msgpack.packb(body)])

    def publish_head(self) -> None:
        self.publish(HEAD, self._head())

    def serve(self) -> None:
        """Answers the subscriptions that have come in."""
        for _ in range(_REQUESTS_PER_TURN):
            if not self._socket.poll(0):
                return
            request = self._socket.recv()
            verb, topic = request[:1], request[1:]
            if verb == _UNSUBSCRIBE:
                continue
            if verb == _SUBSCRIBE and (match := _SINCE.fullmatch(topic)):
                self._send_page(topic, int(match[1]), int(match[2] or self._history.run))
            elif verb != _SUBSCRIBE or topic.startswith(SINCE.encode()):
                self.malformed += 1
            elif topic == HEAD.encode():
                self.publish_head()

    def close(self) -> None:
        self._sockets.close()

    def _head(self) -> dict[str, Any]:
        history = self._history
        return {"schema": 1, "journal": history.id, "run": history.run, "seq": history.head()}

    def _send_page(self, topic: bytes, seq: int, run: int) -> None:
        if run != self._history.run:  # a restored journal uses numbers again
            seq = min(seq, self._history.fork(run))
        events = [(event.topic, event.record) for event in self._history.since(seq, PAGE_EVENTS)]
        page = self._head() | {"after": seq, "events": events, "more": len(events) == PAGE_EVENTS}
        self._socket.send_multipart([topic, msgpack.packb(page)])
