"""Faults done to a running site. The tests check that nothing is lost, and the benchmarks time them."""

import random
import time
from dataclasses import dataclass

import gaitwatch
from gaitwatch.stream.topics import NODES
from tests.harness.servers import Broker, MqttListener, RtspCamera, Webhook
from tests.harness.site import CLIPS, Site, wait_for

_OUTAGE = range(10, 22)


@dataclass
class KillOutcome:
    recoveries_s: list[float]
    walks: list[str]
    alerts: list[str]
    zeromq: list[str]
    mqtt: list[str]
    webhook: list[str]


def ids(records):
    return [record["id"] for record in records]


def kill_at_random(folder, kills):
    """kill -9, one node after another, with the broker and the webhook down for part of it.

    A node has recovered when it reports again and new frames have reached the fit node.
    """
    chance = random.Random(0)
    with (
        RtspCamera(CLIPS / "left_limp.mp4") as camera,
        Broker(folder) as broker,
        Webhook() as hook,
        MqttListener(broker) as hub,
    ):
        sources = [{"name": f"door-{number}", "url": camera.url} for number in range(3)]
        sinks = {"mqtt": {"host": "127.0.0.1", "port": broker.port}, "webhooks": [{"url": hook.url}]}
        site = Site(folder, sources, **sinks)
        with site.start(), gaitwatch.subscribe(site.endpoint, since=0) as subscription:
            received, recoveries_s = [], []
            for number in range(kills):
                for server in (broker, hook):
                    if number == _OUTAGE.start:
                        server.stop()
                    if number == _OUTAGE.stop:
                        server.start()
                if number % 10 == 0:  # let a whole walk through now and then
                    count = len(site.events("alert"))
                    wait_for(lambda count=count: len(site.events("alert")) > count)
                time.sleep(chance.uniform(0, 0.3))
                running = [name for name in NODES if name in site.health()["nodes"]]
                recoveries_s.append(_kill(site, chance.choice(running)))
                received += iter(lambda: subscription.get(0), None)

            camera.stop()
            site.wait_until(
                lambda health: all(source["state"] == "down" for source in health["sources"].values())
            )
            alerts = ids(site.events("alert"))
            wait_for(lambda: set(ids(hub.records("alert"))) & set(ids(hook.records())) >= set(alerts))
            received += [subscription.get(60) for _ in alerts[len(received) :]]
    return KillOutcome(
        recoveries_s,
        ids(site.events("walk")),
        alerts,
        ids(received),
        ids(hub.records("alert")),
        ids(hook.records()),
    )


def processed(health):
    return sum(source["processed"] for source in health["sources"].values())


def _kill(site, name):
    restarts = site.health()["nodes"][name]["restarts"]
    killed_s = time.monotonic()
    site.nodes()[name].kill()
    frames = processed(site.wait_until(lambda health: health["nodes"][name]["restarts"] > restarts))
    site.wait_until(lambda health: processed(health) > frames)
    return time.monotonic() - killed_s
