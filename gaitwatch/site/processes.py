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
    def __init__(self, supervisor: Supervisor, monitor: Monitor | None) -> None:
        self.supervisor = supervisor
        self.monitor = monitor
        self.checks: list[Callable[[], None]] = [supervisor.check]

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
            monitor = Monitor([source.name for source in config.sources], wiring)
            stack.callback(monitor.close)
        orders = {
            "-".join(filter(None, [role, label, worker])): part.model_dump_json().encode()
            for role in NODES
            if role in roles
            for worker, part in _workers(role, plan, folder, acquired)
        }
        limits = config.supervisor
        supervisor = Supervisor(
            _COMMAND, orders, limits.restarts_per_minute if site else 0, limits.hung_after_s
        )
        stack.callback(supervisor.stop)
        yield Pipeline(supervisor, monitor)


def configured_links(config: Config) -> Wiring:
    return Wiring(config.bus.endpoints, read_key_pair(config.bus.key_file) if config.bus.key_file else None)


def _may_be_video(source: SourceSettings) -> bool:
    from gaitwatch.gait.files.formats import holds_motion

    path = Path(source.url)
    return not (source.url.startswith("kinect:") or (source.is_file and path.exists() and holds_motion(path)))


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


def _workers(
    role: str, plan: Plan, folder: Path, acquired: Collection[str] | None
) -> Iterator[tuple[str, Plan]]:
    """Pixel work is split by source. Each acquire has its own silhouette and pose, if unaddressed."""
    config = plan.config
    paired = [] if config.bus.silhouette else ["silhouette"] if config.bus.pose else ["silhouette", "pose"]
    if role != "acquire" and role not in paired:
        yield "", plan
        return
    sources = [source for source in config.sources if acquired is None or source.name in acquired]
    count = min(config.supervisor.workers, len(sources))
    for index in range(count):
        endpoints = plan.wiring.endpoints
        if index:
            endpoints = endpoints | {each: private_endpoint(folder, f"{each}-{index}") for each in paired}
        share = config.model_copy(update={"sources": sources[index::count]}) if role == "acquire" else config
        part = plan.model_copy(update={"config": share, "wiring": Wiring(endpoints, plan.wiring.keys)})
        yield str(index + 1) if count > 1 else "", part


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
