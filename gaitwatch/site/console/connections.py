"""Keeps connections that say nothing from using up the console's places."""

import asyncio
import time
from typing import Any

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

MOST_CONNECTIONS = 200
REQUEST_PATIENCE_S = 10.0
"""For the whole of a request, however slowly its bytes come."""


class Impatient(H11Protocol):
    """uvicorn waits for ever for a request that has not come, or has only begun."""

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._timer: asyncio.TimerHandle | None = None
        self._await_request()
        if len(self.connections) > MOST_CONNECTIONS:
            others = [each for each in self.connections if isinstance(each, Impatient) and each._is_silent()]
            longest = min(others, key=lambda each: each._since_s)
            self.connections.discard(longest)
            longest.transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._timer:
            self._timer.cancel()

    def on_response_complete(self) -> None:
        self._await_request()
        super().on_response_complete()

    def _await_request(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._since_s, self._timer = time.monotonic(), self.loop.call_later(REQUEST_PATIENCE_S, self._give_up)

    def _is_silent(self) -> bool:
        return self.conn.their_state in (h11.IDLE, h11.SEND_BODY) or self.transport.is_closing()

    def _give_up(self) -> None:
        if self._is_silent():
            self.transport.abort()
