"""Why a walk was not called normal, in sentences with figures.

The model itself says which body parts moved the verdict. The movement network names a sign. For other models,
each part's features are set to a normal walker's in this walk, and to this walker's in a normal walk. A
sentence quotes that part's most unusual plain measure, if it lies outside its usual range.
Read `gauges` and `usual` first.
"""

import numpy as np

from gaitwatch.gait.evidence import Features, Finding
from gaitwatch.gait.verdicts.findings.gauges import PARTS, Gauge, part_of, seen_as
from gaitwatch.gait.verdicts.findings.usual import Usual, shipped_ranges
from gaitwatch.gait.verdicts.methods.features import sideless
from gaitwatch.gait.verdicts.methods.fused import FusedFilter
from gaitwatch.gait.verdicts.methods.graded import GradedReader
from gaitwatch.gait.verdicts.methods.model import Filter, Model
from gaitwatch.gait.verdicts.methods.movement import MovementReader, sign_shares
from gaitwatch.gait.verdicts.methods.network_model import NetworkFilter, NetworkModel
from gaitwatch.gait.walks.movement.features import SIGNS

_MOST = 3
_LEAST_WEIGHT = 0.08


def find(model: Model, walk: Filter) -> list[Finding]:
    """Weightiest first, from the witness that is surest. None for a method that has no abnormality score."""
    active = walk.active() if isinstance(walk, FusedFilter) else [(model, walk)]
    if not active:
        return []
    model, surest = min(active, key=lambda part: part[1].probabilities()["normal"])
    reader = model.reader if isinstance(model, NetworkModel) else None
    if isinstance(reader, MovementReader) and isinstance(surest, NetworkFilter):
        strides = walk.typical_stride() if isinstance(walk, FusedFilter) else {}
        return _of_movement(reader, surest.typical(), strides)
    if isinstance(reader, GradedReader) and isinstance(surest, NetworkFilter):
        typical = surest.typical()
        return _measured(typical, _pushes(reader, typical, shipped_ranges()[seen_as(typical)]))
    return []


def _of_movement(reader: MovementReader, windows: Features, strides: Features) -> list[Finding]:
    """The network's own word for the gait, and what the strides measure in the parts that it points to."""
    shares, pushes = sign_shares(windows), dict.fromkeys(PARTS, 0.0)
    for sign, share in shares.items():
        pushes[SIGNS[sign].part] += share
    measured = _measured(strides, pushes, plain=True)[: _MOST - 1] if strides else []
    (sign, share), [text] = next(iter(shares.items())), reader.explain(windows)
    by_chance = [0.0, _rounded(100 / len(SIGNS))]
    named = Finding(
        SIGNS[sign].part, f"like_{sign}", None, _rounded(100 * share), "%", by_chance, round(share, 2), text
    )
    return sorted([*measured, named], key=lambda finding: -finding.weight)


def _measured(walk: Features, pushes: dict[str, float], plain: bool = False) -> list[Finding]:
    """Only what lies outside its usual range. `plain` leaves out the distances of whole patterns."""
    usual, total = shipped_ranges()[seen_as(walk)], sum(push for push in pushes.values() if push > 0)
    found = []
    for part in sorted(pushes, key=pushes.__getitem__, reverse=True):
        if pushes[part] > _LEAST_WEIGHT * total and (reading := _most_unusual(walk, usual, part)):
            found.append(_finding(*reading, usual.ranges[reading[0].name], pushes[part] / total))
    outside = [each for each in found if not each.usual[0] <= each.value <= each.usual[1]]
    return [each for each in outside if not (plain and each.measure.endswith("pattern"))][:_MOST]


def _pushes(reader: GradedReader, walk: Features, usual: Usual) -> dict[str, float]:
    def level(features: Features) -> float:
        likelihoods = reader.read(features).get("abnormality", np.ones(1))
        return float(np.average(np.arange(len(likelihoods)), weights=likelihoods))

    normal = {name: usual.features[sideless(name)][0] for name in walk if sideless(name) in usual.features}
    whole, none, pushes = level(walk), level(walk | normal), {}
    for part in PARTS:
        if own := {name: value for name, value in normal.items() if part_of(name) == part}:
            others = {name: value for name, value in normal.items() if name not in own}
            pushes[part] = whole - level(walk | own) + level(walk | others) - none
    return pushes


def _most_unusual(walk: Features, usual: Usual, part: str) -> tuple[Gauge, float] | None:
    """A plain measure that is out of range comes before the pattern."""

    def rank(reading: tuple[Gauge, float]) -> tuple[bool, float]:
        gauge, value = reading
        value, (low, high) = _rounded(abs(value) if gauge.sided else value), usual.ranges[gauge.name]
        beyond = max(value - _rounded(high), _rounded(low) - value if low else -np.inf) / (high - low or 1)
        return beyond > 0 and not gauge.name.endswith("pattern"), beyond

    readings = [reading for reading in usual.readings(walk, part) if reading[0].name in usual.ranges]
    return max(readings, key=rank, default=None)


def _finding(gauge: Gauge, value: float, usual: list[float], weight: float) -> Finding:
    side, other = ("left", "right") if value > 0 else ("right", "left")
    value, (low, high) = _rounded(abs(value) if gauge.sided else value), map(_rounded, usual)
    sign = gauge.unit[0].strip()
    span = f"{low:g}{sign} to {high:g}{sign}" if low else f"under {high:g}{sign}"
    text = gauge.words.format(value=f"{value:g}{gauge.unit}", side=side, other=other) + f" (usual: {span})"
    sided = side if gauge.sided else None
    return Finding(
        gauge.part, gauge.name, sided, value, gauge.unit.strip(), [low, high], round(weight, 2), text
    )


def _rounded(value: float) -> float:
    return float(round(value) if abs(value) >= 10 else round(value, 1 if abs(value) >= 1 else 2)) + 0.0
