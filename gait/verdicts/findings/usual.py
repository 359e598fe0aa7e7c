"""What normal walks measure, for each way of seeing them. `run.py retrain usual_ranges` makes it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.findings.gauges import GAUGES, PARTS, Gauge, part_of
from gaitwatch.gait.verdicts.methods.features import mirror, sideless

FILE = Path(__file__).with_name("usual.json")
_SHARE = 95
"""The percentage of normal walks within a usual range."""
_FEWEST_WALKS = 20


@dataclass(frozen=True)
class Usual:
    features: dict[str, list[float]]
    """By sideless name, the mean and standard deviation."""
    ranges: dict[str, list[float]]
    """By gauge, the lowest and highest."""

    def readings(self, walk: Features, part: str) -> Iterator[tuple[Gauge, float]]:
        """The last is the whole pattern, for the harmonics and phases that have no plain measure."""
        for gauge in GAUGES:
            if gauge.part == part:
                try:
                    yield gauge, gauge.read(walk)
                except KeyError:
                    continue
        known = [name for name in walk if part_of(name) == part and sideless(name) in self.features]
        if known:
            mean, deviation = np.array([self.features[sideless(name)] for name in known]).T
            distance = float(np.sqrt(np.mean((([walk[name] for name in known] - mean) / deviation) ** 2)))
            words = f"{PARTS[part][0]} differs from an average walk by {{value}} the normal spread"
            yield Gauge(part, f"{part}_pattern", " times", lambda _: distance, words), distance


@cache
def shipped_ranges() -> dict[str, Usual]:
    return {view: Usual(**stored) for view, stored in json.loads(FILE.read_bytes()).items()}


def measure_usual(walks: list[Features]) -> Usual:
    """Each walk is the mean of its slices."""
    values: dict[str, list[float]] = {}
    for walk in walks:
        for name in filter(part_of, walk):
            values.setdefault(sideless(name), []).append(walk[name])
    spread = {name: _short(np.mean(v), np.std(v)) for name, v in sorted(values.items()) if np.std(v) > 1e-9}
    usual, readings = Usual(spread, {}), dict[str, list[float]]()
    sizes = set()
    for walk in [*walks, *map(mirror, walks)]:
        for gauge, value in (reading for part in PARTS for reading in usual.readings(walk, part)):
            readings.setdefault(gauge.name, []).append(abs(value) if gauge.sided else value)
            if gauge.sided or gauge.name.startswith("uneven") or gauge.name.endswith(("pattern", "jolt")):
                sizes.add(gauge.name)
    for name, seen in readings.items():
        if len(seen) >= 2 * _FEWEST_WALKS:
            tails = (0, _SHARE) if name in sizes else (50 - _SHARE / 2, 50 + _SHARE / 2)
            low, high = np.percentile(seen, tails)
            usual.ranges[name] = _short(0 if name in sizes else low, high)
    return usual


def _short(*values: float | np.floating) -> list[float]:
    return [float(f"{value:.4g}") for value in values]
