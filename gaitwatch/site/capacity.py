"""Whether a machine can carry its sources, told before any is opened."""

import math
import os

from gaitwatch.gait.errors import InputError

MOST_SOURCES_A_WORKER = 256
"""Each is a thread of one process, which with many more stops answering its supervisor."""
CARRIED_SOURCES_A_CORE = 24
"""Twice what a core keeps up with when all are busy, since most cameras are still most of the time."""
CARRIED_SOURCES_A_WORKER = 2 * CARRIED_SOURCES_A_CORE
"""A worker's processes can use about two cores."""


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_capacity(sources: int, workers: int) -> str | None:
    """Raises InputError if they cannot run at all. Gives a warning if they will lose many walks."""
    cores = math.ceil(sources / CARRIED_SOURCES_A_CORE)
    advice = (
        f"they need about {cores} cores, and this machine has {core_count()}. Set supervisor.workers to "
        f"{math.ceil(sources / CARRIED_SOURCES_A_WORKER)}, or use more machines with --source or --ray"
    )
    if sources > workers * MOST_SOURCES_A_WORKER:
        raise InputError(
            f"{sources} sources do not fit {workers} worker(s) of {MOST_SOURCES_A_WORKER} at most; {advice}"
        )
    if sources > workers * CARRIED_SOURCES_A_WORKER or cores > core_count():
        return f"{sources} sources on {workers} worker(s) will lose walks when many are busy; {advice}"
    return None
