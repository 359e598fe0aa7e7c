"""`record`: all of a site's sources into one file."""

import contextlib
import logging
import secrets
import signal
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.weights import find_weights
from gaitwatch.nodes.acquire.node import AcquireNode
from gaitwatch.nodes.contract.messages import Poses, Sampled
from gaitwatch.nodes.contract.recording import FLUSH_S, SampleWriter
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.stream.node import Node, Outgoing
from gaitwatch.stream.topics import Topic

log = logging.getLogger(__name__)


def record_sources(config: Config, out: Path, outlines: bool, seconds: float | None) -> Counter[str]:
    """Until Ctrl-C, `seconds` or the end of every source. Gives the number of frames from each."""
    if out.exists():
        raise InputError(f"{out}: exists already; choose another name, or delete it")
    weights = find_weights(config.models.weights_dir)
    stages: dict[Topic, Node] = {}
    if outlines:
        from gaitwatch.nodes.pose.node import PoseNode
        from gaitwatch.nodes.silhouette.node import SilhouetteNode, warm_up

        warm_up()
        stages[Topic.FRAMES] = SilhouetteNode(config, posing=bool(weights))
        stages |= {Topic.CROPS: PoseNode(config, weights)} if weights else {}
    # Files need no pacing, but the time limit and live sources go by the clock.
    fast = seconds is None and not any(source.live for source in config.sources)
    sources = [source.awake() for source in config.sources]
    acquire = AcquireNode(sources, secrets.token_hex(8), fast, posing=bool(weights))
    counts = Counter({source.name: 0 for source in config.sources})
    running = set(counts)
    out.parent.mkdir(parents=True, exist_ok=True)
    with _deferred_interrupt() as stop, SampleWriter(out, {s.name: s for s in config.sources}) as writer:
        acquire.start()
        flushed_s = began_s = time.monotonic()
        while running and not stop.is_set() and (seconds is None or time.monotonic() - began_s < seconds):
            for message in _through(stages, acquire.pull(0.1)):
                if isinstance(message, Sampled):
                    writer.write(message.source, message.origin.session, message.wall_s, message.sample)
                    counts[message.source] += not (isinstance(message, Poses) and message.answers)
                elif message.last:
                    running.discard(message.source)
            if time.monotonic() - flushed_s > FLUSH_S:
                flushed_s = time.monotonic()
                writer.file.flush()
        health = acquire.report().sources
        list(acquire.close())
    for name, source in health.items():
        if source["dropped"]:
            log.warning("%s: %s frames were dropped, because writing was too slow", name, source["dropped"])
    if not counts.total():
        out.unlink()
        raise InputError(f"{out}: no source delivered a frame; see `gaitwatch check`")
    return counts


def _through(stages: dict[Topic, Node], messages: Iterable[Outgoing]) -> Iterator[Any]:
    """A frame's keypoints come before its outlines, as the fit node takes them."""
    for topic, message in messages:
        if topic in stages:
            yield from _through(stages, reversed(list(stages[topic].handle(message))))
        else:
            yield message


@contextlib.contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Ctrl-C in the middle of a write would tear the file."""
    stop = threading.Event()
    before = {
        number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
