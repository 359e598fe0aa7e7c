"""Starts this machine's nodes as processes, wired to each other and to those on other machines."""

import contextlib
import logging
import secrets
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.weights import MISSING, find_weights, is_off
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.site.capacity import check_capacity
from gaitwatch.site.listener import Monitor
from gaitwatch.site.placement import Placement
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.curve import read_key_pair
from gaitwatch.stream.sockets import private_endpoint
from gaitwatch.stream.supervisor import Supervisor
from gaitwatch.stream.topics import MONITOR, NODES, Topic

log = logging.getLogger(__name__)

STEP_S = 0.05
# -P keeps the working folder off the path, where a user's own queue.py would shadow Python's.
_COMMAND = (sys.executable, "-P", "-m", "gaitwatch.nodes")


class Pipeline:
    def __init__(
        self, supervisor: Supervisor, monitor: Monitor | None, placement: Placement, orders: dict[str, bytes]
    ) -> None:
        self.supervisor = supervisor
        self.monitor = monitor
        self._placement, self._orders = placement, orders
        self.checks: list[Callable[[], None]] = [supervisor.check]

    def configure(self, config: Config) -> None:
        """Returns once every node has it. Call it from another thread than `step`."""
        orders = self._placement.orders(config)
        # The nodes downstream must know of a source before its first frame comes.
        first = {
            name: self._orders.get(name) if name.startswith("acquire") else line
            for name, line in orders.items()
        }
        self.supervisor.order({name: line for name, line in first.items() if line})
        self.supervisor.order(orders)
        self._orders = orders
        if self.monitor:
            self.monitor.expect([source.name for source in config.sources])

    def step(self) -> None:
        """Call in a loop. Takes STEP_S."""
        for check in self.checks:
            check()
        if self.monitor:
            self.monitor.pump(STEP_S, self.supervisor.started)
        else:
            time.sleep(STEP_S)


@contextlib.contextmanager
def start_pipeline(
    config: Config,
    *,
    site: bool,
    guest: bool = False,
    fast: bool = False,
    roles: Collection[str] = NODES,
    acquired: Collection[str] | None = None,
    label: str = "",
    run_id: str | None = None,
    links: Wiring | None = None,
) -> Iterator[Pipeline]:
    """`roles` are the nodes to run here, and `acquired` the sources to open here; by default, all.

    `label` tells these nodes from those of the same role on other machines, and `links` replaces [bus].
    """
    links = links or configured_links(config)
    if site and "acquire" in roles:
        count = sum(acquired is None or source.name in acquired for source in config.sources)
        if warning := check_capacity(count, config.supervisor.workers):
            log.warning(warning)
    roles, weights = _with_pose(config, roles)
    if (
        "silhouette" in roles
        and not weights
        and not (config.bus.pose or is_off())
        and any(map(_may_be_video, config.sources))
    ):
        log.warning(MISSING)
    here = {*roles, *([MONITOR] if "alert" in roles else [])}
    _check_links(links, here, posing=bool(config.bus.pose))
    with contextlib.ExitStack() as stack:
        folder = Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="gaitwatch-", ignore_cleanup_errors=True))
        )
        private = {reader: private_endpoint(folder, reader) for reader in {topic.reader for topic in Topic}}
        wiring = Wiring(private | links.endpoints, links.keys)
        plan = Plan(
            config=config,
            wiring=wiring,
            socket_folder=folder,
            weights=weights,
            run_id=run_id or secrets.token_hex(8),
            site=site,
            guest=guest,
            fast=fast,
        )
        monitor = None
        if MONITOR in here:
            monitor = Monitor(
                [source.name for source in config.sources], wiring, config.state_dir if site else None
            )
            stack.callback(monitor.close)
        placement = Placement(plan, roles, acquired, label)
        orders = placement.orders(config)
        limits = config.supervisor
        supervisor = Supervisor(
            _COMMAND, orders, limits.restarts_per_minute if site else 0, limits.hung_after_s
        )
        stack.callback(supervisor.stop)
        yield Pipeline(supervisor, monitor, placement, orders)


def configured_links(config: Config) -> Wiring:
    return Wiring(config.bus.endpoints, read_key_pair(config.bus.key_file) if config.bus.key_file else None)


def _may_be_video(source: SourceSettings) -> bool:
    from gaitwatch.gait.files.formats import holds_motion

    path = Path(source.url)
    return not (
        source.url.startswith(("kinect:", "keypoints:"))
        or (source.is_file and path.exists() and holds_motion(path))
    )


def _with_pose(config: Config, roles: Collection[str]) -> tuple[set[str], Path | None]:
    """Unless it has an address, pose runs wherever silhouette does, if the weights are there."""
    others = set(roles) - {"pose"}
    if config.bus.pose:
        weights = find_weights(config.models.weights_dir) if "pose" in roles else None
        if "pose" in roles and not weights:
            raise InputError(f"[bus] gives pose an address. {MISSING}")
        return set(roles), weights
    if "pose" in roles and "silhouette" not in roles:
        raise InputError("to run apart from silhouette, pose needs an address under [bus]")
    weights = find_weights(config.models.weights_dir) if others & {"acquire", "silhouette"} else None
    return others | ({"pose"} if weights and "silhouette" in roles else set()), weights


def _check_links(links: Wiring, here: set[str], posing: bool) -> None:
    """`posing` says that pose has an address of its own, and so may be elsewhere."""
    hops = [
        (sender, t.reader)
        for t in Topic
        for sender in t.senders
        if posing or "pose" not in (sender, t.reader)
    ]
    crossing = {reader for sender, reader in hops if (sender in here) != (reader in here)}
    if missing := sorted(crossing - links.endpoints.keys()):
        raise InputError(
            f"these nodes talk to others elsewhere; give addresses for {', '.join(missing)} under [bus]"
        )
