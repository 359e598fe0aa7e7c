import contextlib
import threading
from dataclasses import dataclass
from typing import Any
from unittest.mock import Mock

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
    lifeline = Mock(stopping=False, **{"out_of_time.return_value": False})
    runner = threading.Thread(target=Runner("fit", "fit", Halver(), wiring, lifeline, forgiving=True).run)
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
            lifeline.stopping = True
            runner.join()
    assert [answer.value for answer in answers] == [n / 2 for n in range(2 * BATCH) if n not in (3, 4)]
    assert not after.counts["lost"]
