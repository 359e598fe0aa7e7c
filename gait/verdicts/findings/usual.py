"""What normal walks measure, for each way of seeing them. `run.py retrain usual_ranges` makes it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.findings.gauges import GAUGES, PARTS, Gauge, part_of
from gaitwatch.gait.verdicts.methods.features import sideless

FILE = Path(__file__).with_name("usual.json")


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
