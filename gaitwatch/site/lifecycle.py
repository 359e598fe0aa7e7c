"""A running site: its state folder, its nodes and its web page."""

import contextlib
import json
import os
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from queue import SimpleQueue

from filelock import FileLock, Timeout

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.delivery import sink_names
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.alert.repair import open_repaired
from gaitwatch.nodes.alert.statuses import Statuses
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.audit import audit_settings
from gaitwatch.site.processes import Pipeline, start_pipeline
from gaitwatch.site.reloading.comparison import LIVE_KEYS
from gaitwatch.site.reloading.reloader import Reloader
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.topics import NODES

_LOCK = "lock"
_LAST_RUN = "last-run.json"
_VERIFIED_FIRST_BYTES = 2**24
"""A larger journal would take over a moment to read, so it is only verified behind the alerts."""
_ALIVE_EVERY_S = 5.0
"""How closely the time of a crash or a power cut is known afterwards."""


@dataclass(frozen=True)
class Reloads:
    """The file that a site reads again, the signals that ask for that, and the keys that it may then take."""

    path: Path
    signals: SimpleQueue[int] = field(default_factory=SimpleQueue)
    live_keys: Collection[str] = LIVE_KEYS


@contextlib.contextmanager
def open_site(
    config: Config,
    reloads: Reloads,
    roles: Collection[str] = NODES,
    acquired: Collection[str] | None = None,
    label: str = "",
    links: Wiring | None = None,
) -> Iterator[Pipeline]:
    """The journal and the web page are on the machine that runs the alert node."""
    with contextlib.ExitStack() as stack:
        if "alert" in roles:
            stack.enter_context(_own_state(config))
        pipeline = stack.enter_context(
            start_pipeline(config, site=True, roles=roles, acquired=acquired, label=label, links=links)
        )
        reloader = Reloader(reloads.path, config, pipeline, reloads.live_keys)
        stack.enter_context(reloader.serving(reloads.signals))
        if pipeline.monitor:
            from gaitwatch.site.console import serve_console

            pipeline.checks.append(_Heartbeat(config.state_dir / _LAST_RUN))
            stack.enter_context(serve_console(config, pipeline.monitor, reloader=reloader))
        yield pipeline


def is_running(config: Config) -> bool:
    if not (config.state_dir / _LOCK).exists():
        return False
    try:
        with FileLock(config.state_dir / _LOCK, timeout=0):
            return False
    except Timeout:
        return True


def last_run_config(state_dir: Path) -> Config:
    """The models and learning settings that last ran on this state, so that feedback needs no --config."""
    saved = state_dir / _LAST_RUN
    config = Config.model_validate(json.loads(saved.read_bytes()) if saved.is_file() else {})
    return config.model_copy(update={"state_dir": state_dir})


def lock_state(config: Config) -> contextlib.AbstractContextManager[object]:
    try:
        config.state_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        return FileLock(config.state_dir / _LOCK).acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{config.state_dir}: another gaitwatch is running on it; stop that, or choose another state_dir"
        ) from None
    except OSError as error:
        raise InputError(
            f"{config.state_dir}: {error.strerror}; choose a state_dir that can be written"
        ) from None


@contextlib.contextmanager
def _own_state(config: Config) -> Iterator[None]:
    path = config.journal_path
    small = not path.is_file() or path.stat().st_size < _VERIFIED_FIRST_BYTES
    with lock_state(config), open_repaired(path, sink_names(config), thorough=small) as journal:
        audit_settings(journal, config)
        _record_a_crash(journal, config)
        models = {route: str(path.absolute()) for route, path in config.models if path}
        draft = config.state_dir / f"{_LAST_RUN}.new"
        with contextlib.suppress(OSError):  # a full disk must not keep the site from starting
            draft.write_text(json.dumps({"models": models, "learning": config.learning.model_dump()}))
            draft.replace(config.state_dir / _LAST_RUN)
        yield


@dataclass
class _Heartbeat:
    """Keeps a file's time of change at the last moment when the site was running."""

    path: Path
    due_s: float = 0.0

    def __call__(self) -> None:
        if time.monotonic() >= self.due_s:
            self.due_s = time.monotonic() + _ALIVE_EVERY_S
            with contextlib.suppress(OSError):
                os.utime(self.path)


def _record_a_crash(journal: Journal, config: Config) -> None:
    """A source whose last status is `up` was never stopped, so the gap since then is not yet on record."""
    with contextlib.suppress(OSError, *FAULTS):
        alive_s = (config.state_dir / _LAST_RUN).stat().st_mtime
        for source in config.sources:
            if (last := journal.last_status(source.name)) and last["state"] == "up":
                wall_s = max(alive_s, datetime.fromisoformat(last["time"]).timestamp())
                for event in Statuses(journal, config).stops(
                    [source.name], "the site ended without warning", wall_s
                ):
                    journal.append(event)
