"""Pairs the walks of two runs over the same footage, and says which have changed."""

import bisect
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from gaitwatch.gait.evidence import Gait
from gaitwatch.verify.joining import join
from gaitwatch.verify.material import Material
from gaitwatch.verify.notes import Note
from gaitwatch.verify.walks import Run, Span, Walk, date_of

BETTER, WORSE = "better", "worse"
_SAME_SESSION_S = 60.0
"""Walks are paired by their source's own times. Those begin again at a reconnect, so dates must agree too."""
_EDGE_S = 0.5
"""Dates in a journal and in a replay agree to within this."""


@dataclass(frozen=True)
class Pair:
    """One walk before and after. Either may have had no such walk."""

    before: Walk | None
    after: Walk | None
    label: Gait | None = None

    @property
    def walk(self) -> Walk:
        walk = self.after or self.before
        assert walk
        return walk

    @property
    def changes(self) -> list[str]:
        """A walk that is not there is as one that could not be judged."""
        (gait, raised), (new_gait, new_raised) = _said(self.before), _said(self.after)
        return ["alert"] * (raised != new_raised) + ["verdict"] * (gait != new_gait)

    @property
    def effect(self) -> str | None:
        """By the label: first whether it alerts as it should, then whether the gait is right."""
        if self.label is None:
            return None
        before, after = (
            (raised == (self.label != "normal"), gait == self.label)
            for gait, raised in (_said(self.before), _said(self.after))
        )
        return None if before == after else BETTER if after > before else WORSE

    def as_json(self) -> dict[str, Any]:
        record = self.walk.record
        return {
            "source": record["source"],
            "started_at": date_of(self.walk.span[0]),
            "start_s": record["start_s"],
            "changed": self.changes,
            "label": self.label,
            "effect": self.effect,
            "before": self.before and self.before.record,
            "after": self.after and self.after.record,
        }


def compare(before: Run, after: Run, material: Material, notes: list[Note], within_s: float) -> list[Pair]:
    """The labels are the notes', and else those that operators gave. `material` is what `after` replayed."""
    clips = {each.source.name for each in material.footage if not each.recorded}
    given = material.journalled(labelled=True).walks if material.journal else []
    labels: dict[Walk | None, Gait] = {}
    for run in (before, after):
        labels |= {new: old.label for old, new in paired(given, run.walks) if old and old.label and new}
        labels |= {p.walks[0]: p.note.gait for p in join(notes, run, within_s) if p.walks and not p.doubtful}
    pairs = [
        Pair(old, new, labels.get(new) or labels.get(old) or (old.label if old else None))
        for old, new in paired(before.walks, after.walks, clips)
    ]
    if before.journalled:  # which goes further back than the recordings do
        pairs = [pair for pair in pairs if not pair.before or _was_recorded(pair.before, after)]
    if before.alerts_only:
        pairs = [pair for pair in pairs if pair.before or pair.walk.raised]
    return sorted(pairs, key=lambda pair: (pair.walk.span[0], pair.walk.source))


def paired(
    before: list[Walk], after: list[Walk], clips: Collection[str] = ()
) -> Iterator[tuple[Walk | None, Walk | None]]:
    """Every walk once. The most alike are paired first. `clips` are the sources that have no true dates."""
    by_source: dict[str, list[Walk]] = defaultdict(list)
    for walk in sorted(after, key=_ended_s):
        by_source[walk.source].append(walk)
    candidates = []
    for old in before:
        near = by_source[old.source]
        if old.source not in clips:
            limits_s = _ended_s(old) - _SAME_SESSION_S, _ended_s(old) + _SAME_SESSION_S
            near = near[slice(*(bisect.bisect(near, limit_s, key=_ended_s) for limit_s in limits_s))]
        candidates += [(old, new) for new in near if _overlap(_own_span(old), _own_span(new)) > 0]
    used: set[Walk] = set()
    for old, new in sorted(candidates, key=lambda pair: _likeness(*pair), reverse=True):
        if old not in used and new not in used:
            used |= {old, new}
            yield old, new
    yield from ((walk, None) for walk in before if walk not in used)
    yield from ((None, walk) for walk in after if walk not in used)


def _said(walk: Walk | None) -> tuple[str | None, bool]:
    return (walk.record["gait"] if walk.judged else None, walk.raised) if walk else (None, False)


def _ended_s(walk: Walk) -> float:
    return walk.span[1]


def _own_span(walk: Walk) -> Span:
    return walk.record["start_s"] - 0.001, walk.record["end_s"] + 0.001


def _overlap(one: Span, other: Span) -> float:
    """Intersection over union."""
    shared = min(one[1], other[1]) - max(one[0], other[0])
    return shared / (max(one[1], other[1]) - min(one[0], other[0])) if shared > 0 else 0.0


def _likeness(old: Walk, new: Walk) -> tuple[float, float]:
    """People who walk at the same time are told apart by their track, their direction and their place."""
    one, other = old.record, new.record
    likeness = _overlap(_own_span(old), _own_span(new))
    likeness += ((one["track"] == other["track"]) + (one["direction"] == other["direction"])) / 2
    if one.get("box") and other.get("box"):
        likeness += _overlap(one["box"][::2], other["box"][::2])
    return round(likeness, 3), -abs(_ended_s(old) - _ended_s(new))


def _was_recorded(walk: Walk, replay: Run) -> bool:
    spans = replay.watched.get(walk.source, [])
    return any(
        start_s - _EDGE_S <= walk.span[0] and walk.span[1] <= end_s + _EDGE_S for start_s, end_s in spans
    )
