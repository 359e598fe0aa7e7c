"""Sends files through the real processes, with a journal of their own that is then thrown away."""

import contextlib
import logging
import tempfile
from collections.abc import Iterator
from pathlib import Path

from gait.tables import read_labels
from gaitwatch.pipeline import Pipeline
from nodes.alert.journal import Journal
from nodes.alert.verdicts import Event
from nodes.settings import BusSettings, Config, SourceSettings
from stream.sockets import free_port

log = logging.getLogger(__name__)

_BATCH = 1000


def demo_clips() -> list[Path]:
    package = Path(__file__).parent
    folder = next(f for f in (package / "replay_data", package.parent / "replay_data") if f.is_dir())
    return [clip.path for clip in read_labels(folder / "labels.csv")]


@contextlib.contextmanager
def scratch_config(config: Config, sources: list[SourceSettings], deliver: bool = False) -> Iterator[Config]:
    """The configuration with nothing left in it that could disturb a running site."""
    endpoint = config.alerts.endpoint
    if endpoint.startswith("tcp://"):
        endpoint = "tcp://" + _free(endpoint.removeprefix("tcp://"))
    with tempfile.TemporaryDirectory(prefix="gaitwatch-") as folder:
        if endpoint.startswith("ipc://") and Path(endpoint.removeprefix("ipc://")).exists():
            endpoint = f"ipc://{folder}/alerts"  # ZeroMQ would take the socket file from its owner
        if endpoint != config.alerts.endpoint:
            log.warning("%s is taken, so alerts are published on %s", config.alerts.endpoint, endpoint)
        changes = {
            "state_dir": Path(folder),
            "sources": sources,
            "alerts": config.alerts.model_copy(update={"endpoint": endpoint}),
            "console": config.console.model_copy(update={"address": _free(config.console.address)}),
            "recording": None,
            "bus": BusSettings(),
        }
        yield config.model_copy(update=changes if deliver else changes | {"mqtt": None, "webhooks": []})


def follow(pipeline: Pipeline, config: Config) -> Iterator[Event]:
    """Runs the pipeline to its end, if it has one, and gives each event as it is journalled."""
    seq, done = 0, False
    with Journal(config.journal_path) as journal:
        while not done:
            pipeline.step()
            done = pipeline.supervisor.done
            while events := journal.since(seq, _BATCH):
                seq = events[-1].record["seq"]
                yield from events


def _free(address: str) -> str:
    host, _, port = address.rpartition(":")
    try:
        return f"{host}:{free_port(int(port), host.strip('[]').replace('*', ''))}"
    except OSError:  # the site's address is not this machine's
        return f"127.0.0.1:{free_port()}"
