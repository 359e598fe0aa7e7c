"""The real alert node, killed again and again while everything around it fails, in a seeded order.

It is fed walks directly, and forked ready, so that a kill costs a fraction of a second. Whole sites are
killed in drills.py.
"""

import itertools
import logging
import multiprocessing
import random
import resource
import signal
import sqlite3
import time
from collections import Counter
from dataclasses import dataclass

import gaitwatch
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.node import AlertNode
from gaitwatch.nodes.alert.refusals import Refusals
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.sockets import free_port
from tests.harness.records import belief
from tests.harness.servers import Broker, MqttListener, Webhook
from tests.harness.site import wait_for

_YEAR_S = 365 * 86400
_FAULTS = ("broker", "webhook", "disk", "lock", "clock")
_BEGINS, _ENDS = 0.08, 0.4
"""The chances, at each kill, that a fault begins or ends."""
_HEARD_AGAIN = 5
"""Walks that a restarted node is told of once more."""


@dataclass
class Outcome:
    faults: Counter
    journalled: list[str]
    received: dict[str, list[str]]

    @property
    def twice(self):
        return len(self.journalled) - len(set(self.journalled))

    @property
    def vanished(self):
        return len(set().union(*self.received.values()) - set(self.journalled))

    def missing(self, sink):
        return len(set(self.journalled) - set(self.received[sink]))

    @property
    def ok(self):
        return not (self.twice or self.vanished or any(map(self.missing, self.received)))


def weather(folder, kills, seed=0):
    chance, faults, active = random.Random(seed), Counter(), set()
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(
        [__name__, "gaitwatch.nodes.alert.mqtt", "gaitwatch.nodes.alert.webhook", "httpcore"]
    )
    walks, skew_s, running, feeding = (processes.RawValue("q", start) for start in (0, 0, 0, 1))
    with Broker(folder) as broker, Webhook() as hook, MqttListener(broker) as hub:
        config = Config(
            state_dir=folder,
            alerts={"endpoint": f"tcp://127.0.0.1:{free_port()}"},
            mqtt={"host": "127.0.0.1", "port": broker.port},
            webhooks=[{"url": hook.url}],
        )

        def start():
            running.value = 0
            node = processes.Process(
                target=_live, args=(config, walks, skew_s, running, feeding), daemon=True
            )
            node.start()
            wait_for(lambda: running.value or not node.is_alive())
            assert node.is_alive(), "the node did not start"
            return node

        def switch(fault):
            active.symmetric_difference_update({fault})
            faults[fault] += (on := fault in active)
            if fault == "broker":
                broker.stop() if on else broker.start()
            elif fault == "webhook":
                hook.status = chance.choice([400, 429, 500, 503]) if on else 204
            elif fault == "lock":
                try:
                    journal.db.execute("BEGIN IMMEDIATE" if on else "ROLLBACK")
                except sqlite3.OperationalError:  # the node kept it busy
                    active.remove(fault)
                    faults[fault] -= 1
            elif fault == "clock":
                skew_s.value = chance.choice([-_YEAR_S, _YEAR_S]) * on

        zeromq = []
        with (
            Journal(config.journal_path) as journal,
            gaitwatch.subscribe(config.alerts.endpoint, since=0) as feed,
        ):
            for _ in range(kills):
                node = start()
                for fault in _FAULTS:
                    if chance.random() < (_ENDS if fault in active else _BEGINS):
                        switch(fault)
                time.sleep(chance.uniform(0, 0.1))
                if "disk" in active:  # every write to a file now fails
                    resource.prlimit(node.pid, resource.RLIMIT_FSIZE, (0, 0))
                time.sleep(chance.uniform(0, 0.2))
                zeromq += iter(lambda: feed.get(0), None)
                assert node.is_alive(), f"the node died of {active}"
                node.kill()
                node.join()
                faults["kills"] += 1

            for fault in sorted(active):
                switch(fault)
            feeding.value = 0
            faults["resent"] = Refusals(journal).ask_again()
            node = start()

            def outcome():
                zeromq.extend(iter(lambda: feed.get(0.05), None))
                records = {"ZeroMQ": zeromq, "MQTT": hub.records("alert"), "Webhook": hook.records()}
                alerts = [each.record["id"] for each in journal.since(0, 10**9) if each.kind == "alert"]
                return Outcome(
                    faults, alerts, {sink: [r["id"] for r in got] for sink, got in records.items()}
                )

            try:
                wait_for(lambda: outcome().ok)
            except AssertionError:
                logging.error("delivery never caught up")
            finally:
                node.kill()
            return outcome()


def _live(config, walks, skew_s, running, feeding):
    logging.disable()
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    true_time = time.time
    time.time = lambda: true_time() + skew_s.value
    node = AlertNode(Plan(config=config, wiring=Wiring({}), run_id="storm", site=True))
    told = max(0, walks.value - _HEARD_AGAIN)
    while True:
        list(node.tick(20 * time.monotonic()))  # so that upkeep, retention too, runs in each short life
        node.report()
        if feeding.value:
            walks.value += 1
            for number, finished in itertools.product(range(told, walks.value), (False, True)):
                list(node.handle(belief(f"w{number}", finished=finished)))
            told = walks.value
        running.value = 1  # only now, or a busy machine would kill every life while it loads its models
        time.sleep(0.01)
