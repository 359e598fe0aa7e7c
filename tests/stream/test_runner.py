import contextlib
import threading
import time
from dataclasses import dataclass
from typing import Any
from unittest.mock import Mock

import pytest

from gaitwatch.stream.bus import Bus, Wiring
from gaitwatch.stream.node import Node, Report
from gaitwatch.stream.runner import Runner
from gaitwatch.stream.topics import BATCH, MONITOR, NODES, Topic
from tests.harness.site import wait_for


@dataclass
class Number:
    value: Any


class Halver(Node):
    """Fails on 3, and answers 4 with something that cannot be sent."""

    accepts = (Number,)

    def handle(self, message):
        if message.value == 3:
            raise RuntimeError
        yield Topic.EVIDENCE, Number(object() if message.value == 4 else message.value / 2)


def test_a_message_that_fails_is_counted_and_costs_its_batch_nothing(tmp_path):
    wiring = Wiring({name: f"ipc://{tmp_path}/{name}" for name in (*NODES, MONITOR)})
    pipe = Mock(stopping=False, **{"out_of_time.return_value": False})
    runner = threading.Thread(target=Runner("fit", "fit", Halver(), wiring, pipe, forgiving=True).run)
    with (
        contextlib.closing(Bus("silhouette", wiring)) as before,
        contextlib.closing(Bus("infer", wiring, [Number])) as after,
        contextlib.closing(Bus(MONITOR, wiring, [Report])) as monitor,
    ):
        monitor.listen(Topic.REPORTS)
        runner.start()
        try:
            before.send(Topic.OUTLINES, *map(Number, range(2 * BATCH)))
            answers = []
            wait_for(lambda: answers.extend(after.receive(0.05)) or len(answers) >= 2 * BATCH - 2)
            wait_for(lambda: any(report.counts["failed"] == 2 for report in monitor.receive(0.05)))
        finally:
            pipe.stopping = True
            runner.join()
    assert [answer.value for answer in answers] == [n / 2 for n in range(2 * BATCH) if n not in (3, 4)]
    assert not after.counts["lost"]


class Procrastinator(Node):
    """Queues every number, and later passes on the highest that it holds. Fails on 3."""

    accepts = (Number,)

    def __init__(self):
        self.queue = []

    def handle(self, message):
        self.queue.append(message.value)
        return ()

    @property
    def busy(self):
        return bool(self.queue)

    def work(self):
        self.queue.sort()
        if (value := self.queue.pop()) == 3:
            raise RuntimeError
        yield Topic.EVIDENCE, Number(value)


@pytest.mark.parametrize("stopping", [False, True])
def test_a_busy_node_gets_all_arrivals_before_it_works_and_finishes_before_it_stops(tmp_path, stopping):
    wiring = Wiring({name: f"ipc://{tmp_path}/{name}" for name in (*NODES, MONITOR)})
    pipe = Mock(stopping=stopping, **{"out_of_time.return_value": False})
    runner = Runner("fit", "fit", Procrastinator(), wiring, pipe, forgiving=True)
    arrivals = [[Number(value)] for value in range(6)]
    runner._bus.receive = lambda timeout_s: arrivals.pop(0) if arrivals else time.sleep(timeout_s) or []
    runner._bus.idle = lambda: not arrivals
    thread = threading.Thread(target=runner.run)
    with contextlib.closing(Bus("infer", wiring, [Number])) as after:
        thread.start()
        try:
            answers = []
            wait_for(lambda: answers.extend(after.receive(0.05)) or len(answers) >= 5)
        finally:
            pipe.stopping = True
            thread.join()
    assert [answer.value for answer in answers] == [5, 4, 2, 1, 0]
    assert runner._bus.counts["failed"] == 1
