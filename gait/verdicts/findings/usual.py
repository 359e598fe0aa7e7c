"""What normal walks measure, for each way of seeing them. `run.py retrain usual_ranges` makes it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.findings.measures import MEASURES, PARTS, Measure, part_of
from gaitwatch.gait.verdicts.methods.features import sideless

FILE = Path(__file__).with_name("usual.json")


@dataclass(frozen=True)
class Usual:
    features: dict[str, list[float]]
    """By sideless name, the mean and standard deviation."""
    ranges: dict[str, list[float]]
    """By measure, the lowest and highest."""

    def readings(self, walk: Features, part: str) -> Iterator[tuple[Measure, float]]:
        """The last is the whole pattern, for the harmonics and phases that have no plain measure."""
        for measure in MEASURES:
            if measure.part == part:
                try:
                    yield measure, measure.read(walk)
                except KeyError:
                    continue
        known = [name for name in walk if part_of(name) == part and sideless(name) in self.features]
        if known:
            mean, deviation = np.array([self.features[sideless(name)] for name in known]).T
            distance = float(np.sqrt(np.mean((([walk[name] for name in known] - mean) / deviation) ** 2)))
            words = f"{PARTS[part][0]} differs from an average walk by {{value}} the normal spread"
            yield Measure(part, f"{part}_pattern", " times", lambda _: distance, words), distance


@cache
def shipped_ranges() -> dict[str, Usual]:
    return {view: Usual(**stored) for view, stored in json.loads(FILE.read_bytes()).items()}
