"""Why a walk was not called normal, in sentences with figures.

The model itself says which body parts moved the verdict. The movement network names a sign. For other models,
each part's features are set to a normal walker's in this walk, and to this walker's in a normal walk. A
sentence quotes that part's most unusual plain measure, if it lies outside its usual range.
If none does, `features` gives words without figures. Read `measures` and `usual` first.
"""

import numpy as np

from gaitwatch.gait.evidence import Features, Finding
from gaitwatch.gait.verdicts.findings.features import out_of_range, raising_abnormality
from gaitwatch.gait.verdicts.findings.measures import PARTS, Measure, part_of, seen_as
from gaitwatch.gait.verdicts.findings.usual import Usual, shipped_ranges
from gaitwatch.gait.verdicts.methods.features import sideless
from gaitwatch.gait.verdicts.methods.fused import FusedFilter
from gaitwatch.gait.verdicts.methods.graded import GradedReader
from gaitwatch.gait.verdicts.methods.kozlow import OneSigmaReader
from gaitwatch.gait.verdicts.methods.model import Filter
from gaitwatch.gait.verdicts.methods.movement import MovementReader, sign_shares
from gaitwatch.gait.verdicts.methods.network_model import NetworkFilter
from gaitwatch.gait.walks.movement.features import SIGNS

PLAINLY_NORMAL = 0.6  # above this probability of a normal gait, a walk needs no explaining
_MOST = 3  # sentences
_LEAST_WEIGHT = 0.08  # a part's share of all that raised the abnormality


def explain(walk: Filter) -> tuple[list[Finding], list[str]]:
    """The findings and the sentences, weightiest first, from the modality that is surest."""
    parts = [part for _, part in walk.active()] if isinstance(walk, FusedFilter) else [walk]
    surest = min(parts, key=lambda part: part.probabilities()["normal"], default=None)
    if not isinstance(surest, NetworkFilter):
        return [], []
    reader, means, findings, words = surest.model.reader, surest.features.means(), [], []
    if isinstance(reader, MovementReader):
        findings = _of_movement(means, walk.strides.means() if isinstance(walk, FusedFilter) else {})
    elif isinstance(reader, GradedReader):
        findings = _measured(means, _pushes(reader, means, shipped_ranges()[seen_as(means)]))
    if not findings and max(each.probabilities()["normal"] for each in (walk, surest)) <= PLAINLY_NORMAL:
        if isinstance(reader, GradedReader):
            words = raising_abnormality(reader, means)[:_MOST]
        elif isinstance(reader, OneSigmaReader):
            words = out_of_range(reader, means)
    return findings, [finding.text for finding in findings] or words


def _of_movement(windows: Features, strides: Features) -> list[Finding]:
    """The network's own word for the gait, and what the strides measure in the parts that it points to."""
    shares, pushes = sign_shares(windows), dict.fromkeys(PARTS, 0.0)
    for sign, share in shares.items():
        pushes[SIGNS[sign].part] += share
    measured = _measured(strides, pushes, plain=True)[: _MOST - 1] if strides else []
    sign, share = next(iter(shares.items()))
    text = f"The movement looks most like {SIGNS[sign].words}"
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


def _most_unusual(walk: Features, usual: Usual, part: str) -> tuple[Measure, float] | None:
    """A plain measure that is out of range comes before the pattern."""

    def rank(reading: tuple[Measure, float]) -> tuple[bool, float]:
        measure, value = reading
        value, (low, high) = _rounded(abs(value) if measure.sided else value), usual.ranges[measure.name]
        beyond = max(value - _rounded(high), _rounded(low) - value if low else -np.inf) / (high - low or 1)
        return beyond > 0 and not measure.name.endswith("pattern"), beyond

    readings = [reading for reading in usual.readings(walk, part) if reading[0].name in usual.ranges]
    return max(readings, key=rank, default=None)


def _finding(measure: Measure, value: float, usual: list[float], weight: float) -> Finding:
    side, other = ("left", "right") if value > 0 else ("right", "left")
    value, (low, high) = _rounded(abs(value) if measure.sided else value), map(_rounded, usual)
    sign = measure.unit[0].strip()
    span = f"{low:g}{sign} to {high:g}{sign}" if low else f"under {high:g}{sign}"
    text = (
        measure.words.format(value=f"{value:g}{measure.unit}", side=side, other=other) + f" (usual: {span})"
    )
    sided = side if measure.sided else None
    return Finding(
        measure.part, measure.name, sided, value, measure.unit.strip(), [low, high], round(weight, 2), text
    )


def _rounded(value: float) -> float:
    return float(round(value) if abs(value) >= 10 else round(value, 1 if abs(value) >= 1 else 2)) + 0.0
