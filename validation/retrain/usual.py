"""The spread of each feature, and the usual range of each measure, among normal walks seen in one way."""

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.verdicts.findings.measures import PARTS, part_of
from gaitwatch.gait.verdicts.findings.usual import Usual
from gaitwatch.gait.verdicts.methods.features import mirror, sideless

_SHARE = 95
"""The percentage of normal walks within a usual range."""
_FEWEST_WALKS = 20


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
        for measure, value in (reading for part in PARTS for reading in usual.readings(walk, part)):
            readings.setdefault(measure.name, []).append(abs(value) if measure.sided else value)
            if (
                measure.sided
                or measure.name.startswith("uneven")
                or measure.name.endswith(("pattern", "jolt"))
            ):
                sizes.add(measure.name)
    for name, seen in readings.items():
        if len(seen) >= 2 * _FEWEST_WALKS:
            tails = (0, _SHARE) if name in sizes else (50 - _SHARE / 2, 50 + _SHARE / 2)
            low, high = np.percentile(seen, tails)
            usual.ranges[name] = _short(0 if name in sizes else low, high)
    return usual


def _short(*values: float | np.floating) -> list[float]:
    return [float(f"{value:.4g}") for value in values]
