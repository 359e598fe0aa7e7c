"""Gives a node its sockets and its clock."""

import itertools
import logging
import secrets
import time
from collections.abc import Callable, Iterable

from gaitwatch.stream.bus import Bus, Wiring
from gaitwatch.stream.node import Node, Outgoing, Producer
from gaitwatch.stream.supervisor_pipe import SupervisorPipe
from gaitwatch.stream.topics import Topic

log = logging.getLogger(__name__)

TICK_S = 0.1
REPORT_S = 0.5
_DRAIN_S = 0.03
_ARRIVALS_S = 0.5
"""The longest that a busy node is handed messages, so that a flood stops neither its work nor its reports."""


class Runner:
    """With `forgiving`, a message that the node's logic fails on is logged and counted, not fatal.

    `read_plan` makes the supervisor's new orders into what the node's `configure` takes.
    """

    def __init__(
        self,
        name: str,
        role: str,
        node: Node,
        wiring: Wiring,
        pipe: SupervisorPipe,
        forgiving: bool,
        read_plan: Callable[[bytes], object] | None = None,
    ) -> None:
        self._name = name
        self._node = node
        self._pipe = pipe
        self._forgiving = forgiving
        self._read_plan = read_plan
        self._life = secrets.token_hex(4)
        self._bus = Bus(role, wiring, node.accepts, self._keep_waiting)
        self._bus.counts["failed"] = 0
        self._next_report_s = 0.0

    def run(self) -> None:
        self._report(time.monotonic())
        if self._pipe.ready_and_wait():
            self._serve()
        self._send(self._node.close())
        self._bus.close()

    def _serve(self) -> None:
        node, next_tick_s = self._node, 0.0
        if isinstance(node, Producer):
            node.start()
        while not self._pipe.stopping:
            now_s = time.monotonic()
            if now_s >= next_tick_s:
                next_tick_s = now_s + TICK_S
                self._take_orders()
                node.watched = self._bus.views_wanted()
                self._send(self._answer(self._bus.announced()))
                self._send(node.tick(now_s))
                self._report(now_s)
                if node.done:
                    self._pipe.done()
            elif isinstance(node, Producer):
                self._send(node.pull(next_tick_s - now_s))
            elif node.busy:
                self._take_arrivals()
                self._work()
            else:
                self._send(self._answer(self._bus.receive(next_tick_s - now_s)))
        # The nodes upstream have stopped already; what they sent last is still in the inbox.
        while not isinstance(node, Producer) and not self._pipe.out_of_time():
            messages = self._bus.receive(_DRAIN_S)
            if not messages and self._bus.idle():
                break
            self._send(self._answer(messages))
        while node.busy and not self._pipe.out_of_time():
            self._work()

    def _take_orders(self) -> None:
        while self._read_plan and self._pipe.new_orders:
            self._node.configure(self._read_plan(self._pipe.new_orders.popleft()))
            self._pipe.obeyed()

    def _take_arrivals(self) -> None:
        until_s = time.monotonic() + _ARRIVALS_S
        while not self._bus.idle() and time.monotonic() < until_s:
            self._send(self._answer(self._bus.receive(0)))

    def _work(self) -> None:
        done: list[Outgoing] = []
        try:
            done.extend(self._node.work() if self._node.busy else ())
        except Exception as error:
            self._forgive(error, "its own work")
        self._send(done)

    def _answer(self, messages: list[object]) -> list[Outgoing]:
        answers: list[Outgoing] = []
        self._node.lag_s = self._bus.lag_s
        for message in messages:
            try:
                answers.extend(self._node.handle(message))
            except Exception as error:
                self._forgive(error, f"a {type(message).__name__}")
        return answers

    def _send(self, outgoing: Iterable[Outgoing]) -> None:
        # Only the order within a topic matters, so those that alternate still fill their batches.
        by_topic = sorted(outgoing, key=lambda each: each[0].label, reverse=True)
        for (topic, _), alike in itertools.groupby(by_topic, lambda each: (each[0], type(each[1]))):
            while batch := [message for _, message in itertools.islice(alike, topic.batch)]:
                self._send_batch(topic, batch)

    def _send_batch(self, topic: Topic, batch: list[object]) -> None:
        try:
            self._bus.send(topic, *batch)
        except (TypeError, ValueError, OverflowError) as error:
            if len(batch) == 1:
                self._forgive(error, f"a {type(batch[0]).__name__}")
                return
            for message in batch:  # so that only the one that cannot be encoded is lost
                self._send_batch(topic, [message])

    def _forgive(self, error: Exception, what: str) -> None:
        if not self._forgiving:
            raise error
        self._bus.counts["failed"] += 1
        if self._bus.counts["failed"].bit_count() == 1:
            log.error("%s failed on %s, and dropped it", self._name, what, exc_info=error)

    def _keep_waiting(self) -> bool:
        # Waiting for a slow or restarting reader is not a hang.
        self._report(time.monotonic())
        return not self._pipe.out_of_time()

    def _report(self, now_s: float) -> None:
        if now_s < self._next_report_s:
            return
        self._next_report_s = now_s + REPORT_S
        self._pipe.beat()
        report = self._node.report()
        report.node, report.life = self._name, self._life
        for name, count in self._bus.counts.items():
            report.counts[name] = report.counts.get(name, 0) + count
        for source, count in self._bus.shed.items():
            report.sources.setdefault(source, {})[self._node.shed_count] = count
        self._bus.send(Topic.REPORTS, report)
