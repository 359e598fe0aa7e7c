"""A client of the public endpoint that misses nothing: it asks again for whatever it did not get."""

import logging
import secrets
import time
from collections import deque
from typing import Any

import msgpack
import zmq

from gaitwatch.stream.curve import KeyPair
from gaitwatch.stream.sockets import Sockets
from gaitwatch.stream.topics import EVENT_KINDS, HEAD, SINCE

log = logging.getLogger(__name__)

_ASK_AGAIN_S = 3.0
_POLL_S = 0.25
_REMEMBERED = 1000


class Subscriber:
    """Gives each event once and in order, from after `since`, or from the time it connects."""

    def __init__(
        self,
        endpoint: str,
        since: int | None = None,
        keys: KeyPair | None = None,
        server_key: bytes | None = None,
    ) -> None:
        self.connected = False
        self.malformed = 0
        self._seq = since
        self._journal: str | None = None
        self._run: int | None = None
        self._restarted = False
        self._given: deque[tuple[str, str]] = deque(maxlen=_REMEMBERED)
        self._ready: deque[tuple[str, dict[str, Any]]] = deque()
        self._request: str | None = None
        self._asked_s = 0.0
        self._sockets = Sockets(keys)
        try:
            self._socket = self._sockets.connect(zmq.SUB, endpoint, server_key, linger=0)
        except Exception:
            self.close()
            raise
        for topic in (HEAD, *(f"{kind}." for kind in EVENT_KINDS)):
            self._socket.subscribe(topic)

    def receive(self, timeout_s: float | None = None) -> tuple[str, dict[str, Any]] | None:
        """The next topic and record, or None if the time runs out."""
        deadline_s = time.monotonic() + (float("inf") if timeout_s is None else timeout_s)
        while not self._ready:
            left_s = max(0.0, deadline_s - time.monotonic())
            if self._socket.poll(int(min(left_s, _POLL_S) * 1000)):
                try:
                    topic, body = self._socket.recv_multipart()
                    self._take(topic.decode(), msgpack.unpackb(body))
                except (ValueError, TypeError, LookupError):
                    self.malformed += 1
            elif not left_s:
                return None
        return self._ready.popleft()

    def close(self) -> None:
        self._sockets.close()

    def _take(self, topic: str, body: dict[str, Any]) -> None:
        seq = int(body["seq"])
        self.connected = True
        if topic == HEAD:
            self._note_head(body)
        elif topic.startswith(SINCE):
            if topic == self._request:
                self._take_page(body)
        elif self._seq is None or (self._journal and not self._restarted and seq == self._seq + 1):
            self._give(topic, body)
        elif seq > self._seq:
            self._ask()

    def _give(self, topic: str, record: dict[str, Any]) -> None:
        self._seq = record["seq"]
        # An event can come before the news of a restart, and so come again in the page that follows.
        if (key := (topic, record["id"])) not in self._given:
            self._given.append(key)
            self._ready.append((topic, record))

    def _note_head(self, head: dict[str, Any]) -> None:
        journal, seq, run = head["journal"], int(head["seq"]), head.get("run")
        if self._seq is None:
            self._seq = seq
        elif self._journal not in (None, journal) or (self._journal is None and seq < self._seq):
            log.warning("the publisher has another journal now; reading that from its start")
            self._seq = 0
            self._given.clear()
            self._forget_request()
        if journal != self._journal:
            self._journal, self._run = journal, run
        self._restarted = run != self._run
        if seq > self._seq or self._restarted:
            self._ask()

    def _take_page(self, page: dict[str, Any]) -> None:
        self._forget_request()
        if self._seq is None or page["journal"] != self._journal:
            self._note_head(page)
            return
        if page.get("run") != self._run:
            self._seq, self._run = min(self._seq, page.get("after", self._seq)), page.get("run")
        self._restarted = False
        for topic, record in page["events"]:
            if record["seq"] > self._seq:
                self._give(topic, record)
        if page["more"]:
            self._ask()
        else:  # anything up to the head that did not come has passed its retention
            self._seq = max(self._seq, page["seq"])

    def _ask(self) -> None:
        if self._request is None or time.monotonic() - self._asked_s > _ASK_AGAIN_S:
            self._forget_request()
            run = f".run{self._run}" if self._run else ""
            self._request, self._asked_s = f"{SINCE}{self._seq}.{secrets.token_hex(8)}{run}", time.monotonic()
            self._socket.subscribe(self._request)

    def _forget_request(self) -> None:
        if self._request:
            self._socket.unsubscribe(self._request)
            self._request = None
