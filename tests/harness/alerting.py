"""The alert node in the test's own process."""

import itertools

from gaitwatch.nodes.alert.node import AlertNode
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.sockets import free_port
from tests.harness.site import wait_for

_seconds = itertools.count(1)


def alert_node(folder, **sections):
    config = Config(state_dir=folder, alerts={"endpoint": f"tcp://127.0.0.1:{free_port()}"}, **sections)
    return AlertNode(Plan(config=config, wiring=Wiring({}), run_id="run", site=True))


def tick_until(node, condition):
    """Each tick is a second after the last."""

    def tick():
        list(node.tick(next(_seconds)))
        return condition()

    return wait_for(tick)
