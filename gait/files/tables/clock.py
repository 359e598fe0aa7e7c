"""A table's time column, in any unit and on a clock that may wrap, as seconds that increase."""

import logging
import re
from collections.abc import Callable

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.samples import DEFAULT_FPS

log = logging.getLogger(__name__)

_SAME_RATE = 0.05
"""The share by which a rate may differ from a file's and still mean the same, as 30 and 29.97 do."""
_SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ticks": 1e-7, "ns": 1e-9}
_UNIT_NAMES = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msec|millis|milliseconds?",
    "us": "us|µs|usec|microseconds?",
    "ticks": "ticks?",
    "ns": "ns|nanoseconds?",
}
_FPS_RANGE = (4.0, 500.0)
_WRAPS_S = (1.0, 60.0, 3600.0, 43200.0, 86400.0)
_LONGEST_GAP_AT_WRAP = 0.25
"""As a share of the clock's period."""
_TIME_OF_DAY = re.compile(r"(?:(\d+):)?(\d+):(\d\d)(?:[.,:](\d+))?")


def parse_time_of_day(cell: str) -> float:
    """The seconds in `10:15:02.120`, with or without a date; NaN for other text."""
    match = _TIME_OF_DAY.search(cell)
    if not match:
        return np.nan
    hours, minutes, seconds, fraction = match.groups("0")
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")


def unit_named(heading: str) -> str | None:
    """The unit of a time column by its heading: "" if it does not say, None if this is no time column."""
    name = re.sub(r"[^a-zµ]", "", heading.lower())
    if re.fullmatch(r"frames?(no|nr|num|number|id|index|idx|count)?", name):
        return "frames"
    stem = "(relative|elapsed|frame|sensor|device|system|unix|date)?(timestamp|time|ts|t|elapsed)?(in)?"
    for unit, forms in _UNIT_NAMES.items():
        if name != "ts" and re.fullmatch(f"{stem}({forms})", name):
            return unit
    return "" if name not in ("", "in", "date", "sensor", "device") and re.fullmatch(stem, name) else None


def counts_up(values: np.ndarray) -> bool:
    """Whether a column without a heading behaves like a clock."""
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) > 0 and bool(np.mean(steps > 0) > 0.9)


def to_seconds(values: np.ndarray, unit: str | None, rate_hz: Callable[[], float]) -> np.ndarray:
    """Seconds for each row; NaN for a row that repeats a time, or whose time is missing or absurd."""
    known = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[known])
    if not len(steps):
        return np.where(np.isfinite(values), 0.0, np.nan)
    if np.mean(steps > 0) < np.mean(steps < 0):
        raise InputError("time runs backwards; sort the rows by time")
    if np.mean(steps == 0) > 0.8:
        raise InputError("the time column is too coarse to tell frames apart; remove it and give the fps")
    step = float(np.median(steps[steps > 0]))
    unit = unit or _unit_by_step(step)
    seconds = values * (1 / rate_hz() if unit == "frames" else _SECONDS_PER[unit])
    seconds[known] = _increasing(_unwrapped(seconds[known]))
    first = seconds[np.isfinite(seconds)][0]
    return seconds - first


def _unit_by_step(step: float) -> str:
    if step in (1.0, 2.0):
        return "frames"
    rates = {unit: 1 / (step * seconds) for unit, seconds in _SECONDS_PER.items()}
    unit = min(rates, key=lambda unit: abs(np.log(rates[unit] / DEFAULT_FPS)))
    if not _FPS_RANGE[0] <= rates[unit] <= _FPS_RANGE[1]:
        raise InputError(
            f"time advances by {step:g} a row, which is no frame rate in any unit; set time_unit"
        )
    return unit


def _unwrapped(seconds: np.ndarray) -> np.ndarray:
    steps = np.diff(seconds)
    added = np.zeros(len(seconds))
    for i in np.flatnonzero(steps < 0):
        for period in _WRAPS_S:
            if seconds.max() <= period and 0 < steps[i] + period < _LONGEST_GAP_AT_WRAP * period:
                added[i + 1] = period
                break
    return seconds + np.cumsum(added)


def _increasing(seconds: np.ndarray) -> np.ndarray:
    """Drops lone wild stamps and repeats. A clock that starts again continues after a gap."""
    seconds = seconds.copy()
    before, here, after = seconds[:-2], seconds[1:-1], seconds[2:]
    here[(before < after) & ((here < before) | (here > after))] = np.nan
    latest, offset = -np.inf, 0.0
    for i, stamp in enumerate(seconds):
        if stamp + offset < latest - 1.0:
            offset = latest + 1.0 - stamp
        seconds[i] = stamp + offset if stamp + offset > latest else np.nan
        latest = np.fmax(latest, seconds[i])
    return seconds


def warn_if_unused(name: object, given_fps: float, own_fps: float) -> None:
    """For a file with times of its own."""
    if abs(given_fps / own_fps - 1) > _SAME_RATE:
        log.warning(
            "%s has its own times, at %.4g frames a second, so fps is not used. If it was filmed at %g, "
            "give --slow-motion %.4g, or `slow_motion` in the config",
            *(name, own_fps, given_fps, given_fps / own_fps),
        )
