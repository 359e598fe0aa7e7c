"""`record`: all of a site's sources into one file."""

import contextlib
import logging
import secrets
import signal
import threading
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gait.errors import InputError
from nodes.acquire.node import AcquireNode
from nodes.messages import Sampled
from nodes.recording import FLUSH_S, SampleWriter
from nodes.settings import Config
from stream.topics import Topic

log = logging.getLogger(__name__)


def record_sources(config: Config, out: Path, outlines: bool, seconds: float | None) -> Counter[str]:
    """Until Ctrl-C, `seconds` or the end of every source. Gives the number of frames from each."""
    if out.exists():
        raise InputError(f"{out}: exists already; choose another name, or delete it")
    silhouette = None
    if outlines:
        from nodes.silhouette import SilhouetteNode, warm_up

        warm_up()
        silhouette = SilhouetteNode(config)
    # Files need no pacing, but the time limit and live sources go by the clock.
    fast = seconds is None and not any(source.live for source in config.sources)
    acquire = AcquireNode(config.sources, secrets.token_hex(8), fast)
    counts = Counter({source.name: 0 for source in config.sources})
    running = set(counts)
    out.parent.mkdir(parents=True, exist_ok=True)
    with _deferred_interrupt() as stop, SampleWriter(out, {s.name: s for s in config.sources}) as writer:
        acquire.start()
        flushed_s = began_s = time.monotonic()
        while running and not stop.is_set() and (seconds is None or time.monotonic() - began_s < seconds):
            message: Any
            for topic, message in acquire.pull(0.1):
                if silhouette and topic is Topic.FRAMES:
                    [(_, message)] = silhouette.handle(message)
                if isinstance(message, Sampled):
                    writer.write(message.source, message.origin.session, message.wall_s, message.sample)
                    counts[message.source] += 1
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
