"""Groups of sources on a Ray cluster. Ray places them, and moves them when a machine dies.

A group is the usual acquire, silhouette and fit processes under the usual supervisor. infer and alert stay
on this machine, so there is still one set of tables, one journal and one stream.
"""

import contextlib
import logging
import math
import os
import secrets
import signal
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.delivery import NO_SINKS
from gaitwatch.nodes.contract.settings import BusSettings, Config, SourceSettings, is_device
from gaitwatch.site.lifecycle import Reloads, open_site
from gaitwatch.site.processes import Pipeline, configured_links, start_pipeline
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.curve import new_key_pair
from gaitwatch.stream.errors import NodeFailure
from gaitwatch.stream.logs import log_to_stderr
from gaitwatch.stream.sockets import free_port
from gaitwatch.stream.topics import MONITOR

_GROUP_ROLES = ("acquire", "silhouette", "fit")
# Next to nothing, so that the survivors of a failure always have room: they shed frames, and say so.
_GROUP_CPUS = 0.01


class Group:
    """A Ray actor. When it or its machine dies, Ray makes another and calls `serve` again."""

    def serve(self, config: Config, links: Wiring, label: str, run_id: str) -> None:
        log_to_stderr()
        with start_pipeline(
            config, site=True, roles=_GROUP_ROLES, label=label, run_id=run_id, links=links
        ) as pipeline:
            while True:
                pipeline.step()


@contextlib.contextmanager
def open_cluster_site(config: Config, reloads: Reloads, address: str) -> Iterator[Pipeline]:
    """Cameras and Kinects that are plugged in here stay here. A reload changes only the sinks."""
    with _connected(address) as ray:
        host, given = ray.util.get_node_ip_address(), configured_links(config)
        endpoints = {
            reader: given.endpoints.get(reader) or f"tcp://{host}:{free_port(host)}"
            for reader in ("infer", MONITOR)
        }
        keys = given.keys or new_key_pair()
        plugged_in = [source.name for source in config.sources if is_device(source.url)]
        with open_site(
            config,
            replace(reloads, live_keys=tuple(NO_SINKS)),
            acquired=plugged_in,
            links=Wiring(given.endpoints | endpoints, keys),
        ) as pipeline:
            actor = ray.remote(
                num_cpus=_GROUP_CPUS, max_restarts=-1, max_task_retries=-1, scheduling_strategy="SPREAD"
            )(Group)
            machines, run_id = sum(node["Alive"] for node in ray.nodes()), secrets.token_hex(8)
            actors, serving = [], []
            for number, part in enumerate(_groups(config, machines), 1):
                actors.append(actor.remote())
                serving.append(
                    actors[-1].serve.remote(part, Wiring(endpoints, keys), f"group{number}", run_id)
                )
            pipeline.checks.append(lambda: _check(ray, serving))
            try:
                yield pipeline
            finally:
                for running in actors:
                    ray.kill(running)


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    try:
        import ray
    except ImportError:
        raise InputError(
            '--ray needs the ray extra; in gaitwatch\'s folder, run: pip install ".[ray]"'
        ) from None
    if "://" in address or address == "local":
        raise InputError(f"--ray {address}: run this on a machine of the cluster, and give HOST:PORT or auto")
    ours = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(address=address, logging_level=logging.WARNING)
    except (ConnectionError, ValueError):
        raise InputError(
            f"--ray {address}: no cluster lets us in; check the address and Ray's token"
        ) from None
    # Ray puts in its own, which would leave the nodes no time to stop in order.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, ours)
    try:
        yield ray
    finally:
        ray.shutdown()


def _groups(config: Config, machines: int) -> list[Config]:
    """Each is told only of its own sources, and of no sink's password."""
    config = _anywhere(config)
    movable = [source for source in config.sources if not is_device(source.url)]
    count = min(len(movable), max(machines, math.ceil(len(movable) / config.supervisor.sources_per_group)))
    console = type(config.console)(pictures=config.console.pictures)
    shared = NO_SINKS | {"bus": BusSettings(), "console": console}
    return [config.model_copy(update=shared | {"sources": movable[index::count]}) for index in range(count)]


def _anywhere(value: Any) -> Any:
    """With every path absolute: a group's working folder is not this command's."""
    if isinstance(value, SourceSettings) and value.is_file:
        value = value.model_copy(update={"url": str(Path(value.url).absolute())})
    if isinstance(value, BaseModel):
        return value.model_copy(update={key: _anywhere(item) for key, item in value})
    if isinstance(value, list):
        return [_anywhere(item) for item in value]
    return value.absolute() if isinstance(value, Path) else value


def _check(ray: Any, serving: list[Any]) -> None:
    """`serve` returns only by failing for good."""
    for finished in ray.wait(serving, timeout=0)[0] if serving else ():
        try:
            ray.get(finished)
        except ray.exceptions.RayError as error:
            raise NodeFailure(f"a group of sources failed: {getattr(error, 'cause', error)}") from None
