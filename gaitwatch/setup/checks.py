"""Tries everything that a configuration names, without starting the site or sending an event."""

import contextlib
import logging
import os
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import zmq

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES, Route
from gaitwatch.gait.pose.weights import MISSING, find_weights
from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire.gate import LONGEST_HOLD_S
from gaitwatch.nodes.acquire.key_frames import NEAR_S, KeyFrames
from gaitwatch.nodes.acquire.login import LoginRefused
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.acquire.usb_camera import ask_for_cameras
from gaitwatch.nodes.alert.delivery import sink_makers
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.repair import verify
from gaitwatch.nodes.alert.sink import Sink
from gaitwatch.nodes.contract.readings import Sample, Waiting
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.site.capacity import check_capacity
from gaitwatch.site.console.tls import check_certificate
from gaitwatch.site.console.users import read_users
from gaitwatch.site.lifecycle import is_running
from gaitwatch.stream import curve
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.sockets import Sockets, is_here, listen

log = logging.getLogger(__name__)

_LISTEN_S = 1.5
_LOWEST_FPS = 10
_AT_ONCE = 8


@dataclass(frozen=True)
class Finding:
    subject: str
    ok: bool
    text: str
    doubtful: bool = False
    """The site will run, but perhaps not judge well."""


def run_checks(config: Config, watch_s: float = 0.0) -> Iterator[Finding]:
    """Each source that works is then watched for `watch_s`."""
    busy_cores = os.getloadavg()[0] if hasattr(os, "getloadavg") else 0.0
    checks: dict[str, Callable[[], str]] = {"state": partial(_state, config), "keys": partial(_keys, config)}
    if config.recording and config.recording.dir:
        checks["recording"] = partial(_writable, config.recording.dir, "recording.dir")
    if not is_running(config):
        endpoints = {"alerts": config.alerts.endpoint, "console": f"tcp://{config.console.address}"}
        endpoints |= {f"bus.{name}": endpoint for name, endpoint in config.bus.endpoints.items()}
        checks |= {name: partial(_address, name, endpoints) for name in endpoints}
    checks |= {f"{route} model": partial(_model, config, route) for route in ROUTES}
    checks["pose"] = partial(_pose, config)
    # A running site listens at a detector's address itself.
    tried = [source for source in config.sources if not (source.endpoint and is_running(config))]
    checks |= {f"source {source.name}": partial(_source, source) for source in tried}
    checks |= {name: partial(_sink, make) for name, make in sink_makers(config, site_id=None).items()}
    try:
        if warning := check_capacity(len(config.sources), config.supervisor.workers):
            yield Finding("capacity", True, warning, doubtful=True)
    except InputError as error:
        yield Finding("capacity", False, str(error))
        return
    ask_for_cameras(config.sources)
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        failed = set()
        for finding in pool.map(_attempt, checks, checks.values()):
            failed |= set() if finding.ok else {finding.subject}
            yield finding
    if watch_s and not failed & {"pose", "camera model"}:
        sources = [source for source in tried if f"source {source.name}" not in failed]
        yield from _views(config, sources, watch_s, busy_cores)


def try_source(source: SourceSettings) -> Finding:
    return _attempt(f"source {source.name}", partial(_source, source))


def try_sources(sources: list[SourceSettings]) -> Iterator[Finding]:
    ask_for_cameras(sources)
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        yield from pool.map(try_source, sources)


def _views(
    config: Config, sources: list[SourceSettings], watch_s: float, busy_cores: float
) -> Iterator[Finding]:
    from gaitwatch.setup.camera_view import Sight, judge_load, judge_view, watch

    sights: list[Sight] = []

    def view(source: SourceSettings) -> Finding:
        try:
            sights.append(sight := watch(config, source, watch_s))
        except (InputError, OSError) as error:
            return Finding(f"view {source.name}", True, f"not known yet: {error}", doubtful=True)
        works, text = judge_view(sight)
        return Finding(f"view {source.name}", True, text, doubtful=not works)

    if any(not source.is_file for source in sources):
        log.info("watching for %g s; walk through the view now", watch_s)
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        yield from pool.map(view, sources)
    if sights:
        enough, text = judge_load(sights, busy_cores)
        yield Finding("cpu", True, text, doubtful=not enough)


def _attempt(subject: str, check: Callable[[], str]) -> Finding:
    try:
        return Finding(subject, True, check())
    except LoginRefused as error:
        return Finding(subject, False, f"{error}; check the login. Some cameras lock it after five failures")
    except ConnectionError as error:
        return Finding(subject, False, f"{error}; check the address, the login and that it is switched on")
    except (InputError, SetupError, OSError, sqlite3.Error) as error:
        return Finding(subject, False, str(error))


def _writable(folder: Path, key: str) -> str:
    folder = folder.absolute()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    try:
        with tempfile.TemporaryFile(dir=nearest) as file:  # permissions alone do not show a full disk
            file.write(b"\0")
    except OSError as error:
        raise InputError(f"{nearest} cannot be written ({error.strerror}); choose another {key}") from None
    return f"{folder} can be written"


def _state(config: Config) -> str:
    _writable(config.state_dir, "state_dir")
    if not config.journal_path.exists():
        return f"{config.state_dir} will be new"
    with Journal(config.journal_path) as journal:
        verify(journal)
        try:
            with journal.transaction():
                journal.db.execute("UPDATE stopwatch SET boot = boot")
        except sqlite3.Error as error:
            raise InputError(f"{journal.path} cannot be written: {error}") from None
        return f"{config.state_dir} is at event {journal.head()}" + (
            ", and running" if is_running(config) else ""
        )


def _keys(config: Config) -> str:
    pairs = [curve.read_key_pair(path) for path in (config.alerts.key_file, config.bus.key_file) if path]
    count = len(pairs) + len([curve.read_key(path) for path in config.alerts.allowed_keys])
    if config.console.token:
        config.console.token.reveal()
    check_certificate(config.console)
    if config.console.users_file:
        read_users(config.console.users_file)
    count += bool(config.console.cert_file)
    return f"{count} read" if count else "none needed"


def _address(name: str, endpoints: dict[str, str]) -> str:
    endpoint = endpoints[name]
    if twins := [other for other in endpoints if other != name and endpoints[other] == endpoint]:
        raise InputError(f"{endpoint} is also the address of {twins[0]}; give each its own")
    scheme, _, address = endpoint.partition("://")
    if scheme == "ipc":
        with contextlib.closing(Sockets()) as sockets:
            sockets.bind(zmq.PULL, endpoint)
    elif name.startswith("bus.") and not is_here(address.rpartition(":")[0]):
        return f"{endpoint} is on another machine"
    else:
        listen(address).close()
    return f"{endpoint} is free"


def _model(config: Config, route: Route) -> str:
    return config.models.load(route).name


def _pose(config: Config) -> str:
    if not (folder := find_weights(config.models.weights_dir)):
        return f"off. {MISSING}"
    from gaitwatch.gait.pose.estimator import load_estimator

    load_estimator(folder, config.models.pose_model, config.models.pose_delegate)
    return f"weights in {folder}"


def _source(source: SourceSettings) -> str:
    times_s: list[float] = []
    what, deadline_s, pace, waited = "", float("inf"), Pace(), False
    for reading in read_source(source.awake(), pace):
        if isinstance(reading, Waiting) and not waited:
            waited = True
            log.info("%s answers; waiting for its next key frame", source.name)
        if isinstance(reading, Sample):
            times_s.append(reading.time_s)
            size = reading.full_size if isinstance(reading, Picture) else None
            what = "{}x{}".format(*size) if size else type(reading).__name__.lower()
            deadline_s = min(deadline_s, time.monotonic() + _LISTEN_S + NEAR_S)
            keys_told = pace.keys.interval_s or not 0 < pace.keys.since_s <= NEAR_S
            if (times_s[-1] - times_s[0] > _LISTEN_S and keys_told) or time.monotonic() > deadline_s:
                break
    if len(times_s) < 2 or times_s[-1] <= times_s[0]:
        raise InputError("it delivers no moving picture; check the url")
    fps = (len(times_s) - 1) / (times_s[-1] - times_s[0])
    advice = f"; steps need at least {_LOWEST_FPS}, so raise it" if fps < _LOWEST_FPS - 0.5 else ""
    return f"{what} at {fps:.0f} frames a second{advice}{_key_frames(pace.keys, source.live)}"


def _key_frames(keys: KeyFrames, live: bool) -> str:
    if keys.refreshing:
        seen = "intra refresh in place of key frames"
    elif keys.interval_s:
        seen = f"a key frame every {keys.interval_s:.3g} s"
    elif keys.since_s > NEAR_S:
        seen = f"key frames more than {NEAR_S:g} s apart"
    else:
        return ""
    advice = ". With one every second or two, it is joined sooner and costs less while nothing moves"
    return f", {seen}" + advice * (live and not keys.are_within(LONGEST_HOLD_S))


def _sink(make: Callable[[], Sink]) -> str:
    sink = make()
    try:
        sink.probe()
    finally:
        sink.close()
    return "answers"
