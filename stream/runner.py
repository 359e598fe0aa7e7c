"""Gives a node its sockets and its clock."""

import logging
import secrets
import time
from collections.abc import Iterable

from stream.bus import Bus, Wiring
from stream.lifeline import Lifeline
from stream.node import Node, Outgoing, Producer
from stream.topics import Topic

log = logging.getLogger(__name__)

TICK_S = 0.1
REPORT_S = 0.5
_DRAIN_S = 0.03
_BATCH_S = 0.005
"""Answers are sent together, after this long at the most: each hop then wakes once for several."""


class Runner:
    """With `forgiving`, a message that the node's logic fails on is logged and counted, not fatal."""

    def __init__(
        self, name: str, role: str, node: Node, wiring: Wiring, lifeline: Lifeline, forgiving: bool
    ) -> None:
        self._name = name
        self._node = node
        self._lifeline = lifeline
        self._forgiving = forgiving
        self._life = secrets.token_hex(4)
        self._bus = Bus(role, wiring, node.accepts, self._keep_waiting)
        self._bus.counts["failed"] = 0
        self._next_report_s = 0.0

    def run(self) -> None:
        self._report(time.monotonic())
        if self._lifeline.ready_and_wait():
            self._serve()
        self._send(self._node.close())
        self._bus.close()

    def _serve(self) -> None:
        node, next_tick_s = self._node, 0.0
        if isinstance(node, Producer):
            node.start()
        while not self._lifeline.stopping:
            now_s = time.monotonic()
            if now_s >= next_tick_s:
                next_tick_s = now_s + TICK_S
                node.watched = self._bus.views_wanted()
                self._send(node.tick(now_s))
                self._report(now_s)
                if node.done:
                    self._lifeline.done()
            elif isinstance(node, Producer):
                self._send(node.pull(next_tick_s - now_s))
            else:
                self._send(self._answer_batch(next_tick_s - now_s))
        # The nodes upstream have stopped already; what they sent last is still in the inbox.
        while not isinstance(node, Producer) and not self._lifeline.out_of_time():
            message = self._bus.receive(_DRAIN_S)
            if message is None and self._bus.idle():
                break
            self._send(self._answer(message))

    def _answer_batch(self, timeout_s: float) -> list[Outgoing]:
        answers = self._answer(self._bus.receive(timeout_s))
        until_s = time.monotonic() + _BATCH_S
        while answers and time.monotonic() < until_s and (message := self._bus.receive(0)) is not None:
            answers += self._answer(message)
        return answers

    def _answer(self, message: object) -> list[Outgoing]:
        answers: list[Outgoing] = []
        try:
            if message is not None:
                answers.extend(self._node.handle(message))
        except Exception:
            if not self._forgiving:
                raise
            self._bus.counts["failed"] += 1
            if self._bus.counts["failed"].bit_count() == 1:
                log.exception("%s failed on a %s, and dropped it", self._name, type(message).__name__)
        return answers

    def _send(self, messages: Iterable[Outgoing]) -> None:
        for topic, message in messages:
            self._bus.send(topic, message)

    def _keep_waiting(self) -> bool:
        # Waiting for a slow or restarting reader is not a hang.
        self._report(time.monotonic())
        return not self._lifeline.out_of_time()

    def _report(self, now_s: float) -> None:
        if now_s < self._next_report_s:
            return
        self._next_report_s = now_s + REPORT_S
        self._lifeline.beat()
        report = self._node.report()
        report.node, report.life = self._name, self._life
        for name, count in self._bus.counts.items():
            report.counts[name] = report.counts.get(name, 0) + count
        for source, count in self._bus.shed.items():
            report.sources.setdefault(source, {})["dropped"] = count
        self._bus.send(Topic.REPORTS, report)
