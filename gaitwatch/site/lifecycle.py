"""A running site: its state folder, its nodes and its web page."""

import contextlib
import json
from collections.abc import Collection, Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.delivery import sink_names
from gaitwatch.nodes.alert.repair import open_mended
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.processes import Pipeline, start_pipeline
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.topics import NODES

_LOCK = "lock"
_LAST_RUN = "last-run.json"
_VERIFIED_FIRST_BYTES = 2**24
"""A larger journal would take over a moment to read, so it is only verified behind the alerts."""


@contextlib.contextmanager
def open_site(
    config: Config,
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
        if pipeline.monitor:
            from gaitwatch.site.console import serve_console

            stack.enter_context(serve_console(config, pipeline.monitor))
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
    from gaitwatch.site.console.changes import audit_settings

    path = config.journal_path
    small = not path.is_file() or path.stat().st_size < _VERIFIED_FIRST_BYTES
    with lock_state(config), open_mended(path, sink_names(config), thorough=small) as journal:
        audit_settings(journal, config)
        models = {route: str(path.absolute()) for route, path in config.models if path}
        draft = config.state_dir / f"{_LAST_RUN}.new"
        with contextlib.suppress(OSError):  # a full disk must not keep the site from starting
            draft.write_text(json.dumps({"models": models, "learning": config.learning.model_dump()}))
            draft.replace(config.state_dir / _LAST_RUN)
        yield
