"""Beliefs → records: an alert as soon as the rule is met, once a walk, and a record when the walk is over."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.walks.stick_figures import as_json
from gaitwatch.nodes.contract.messages import Belief, End

SCHEMA = 1
UNDETERMINED = "undetermined"
INTERRUPTED = "interrupted"
_TOO_FEW_STEPS = "too few steps"
_SILENT_S = 30.0
_KEPT_SLICES = 200
_REMEMBERED_PEOPLE = 4096

Record = dict[str, Any]


@dataclass(frozen=True)
class Event:
    kind: str
    record: Record
    details: dict[str, Any] | None = None
    """For a finished walk: its route, slices and signals, to learn from and to plot. For it and its alert,
    the stick `figure`."""

    @property
    def topic(self) -> str:
        return f"{self.kind}.{self.record['source']}"


@dataclass
class _Walk:
    belief: Belief
    alerted: bool = False
    slices: list[Features] = field(default_factory=list)
    silent_since_s: float | None = None
    shown: dict[str, Any] = field(default_factory=dict)


@dataclass
class _Person:
    """Someone who may take several walks while in view, and alerts only once."""

    has_met_rule: bool = False
    peak: float | None = None
    """The highest of their finished walks."""


class Verdicts:
    def __init__(self) -> None:
        self._walks: dict[str, _Walk] = {}
        self._people: dict[tuple[str, str, int], _Person] = {}

    def handle(self, message: Belief | End) -> Iterator[Event]:
        if isinstance(message, End):
            for walk in list(self._walks.values()):
                if walk.belief.source == message.source:
                    yield self._interrupt(walk)
            return
        walk = self._walks.setdefault(message.walk_id, _Walk(message))
        walk.belief, walk.silent_since_s = message, None
        walk.slices = (walk.slices + message.evidence.slices)[-_KEPT_SLICES:]
        self._person(message).has_met_rule |= bool(message.alert or message.withheld)
        if message.figure is not None:
            walk.shown = {"figure": as_json(message.figure)}
        if message.alert and not walk.alerted:
            walk.alerted = True
            yield Event("alert", record_of(message, finished=False), walk.shown or None)
        if message.evidence.finished:
            yield self._finish(walk)

    def expire(self, now_s: float) -> Iterator[Event]:
        """Closes the walks whose end was lost with a node or a link."""
        for walk in list(self._walks.values()):
            if walk.silent_since_s is None:
                walk.silent_since_s = now_s
            elif now_s - walk.silent_since_s > _SILENT_S:
                yield self._interrupt(walk)

    def flush(self) -> list[Event]:
        return [self._interrupt(walk) for walk in list(self._walks.values())]

    def under_way(self) -> list[Record]:
        return [self._record(walk.belief, finished=False) for walk in self._walks.values()]

    def _record(self, belief: Belief, finished: bool) -> Record:
        person, record = self._person(belief), record_of(belief, finished)
        held_back = person.has_met_rule and not (belief.alert or belief.withheld)
        repeat = held_back and (belief.peak or 0) >= (belief.threshold or 1)
        return record | {"repeat": bool(repeat), "earlier_peak": person.peak}

    def _person(self, belief: Belief) -> _Person:
        if belief.evidence.person is None:
            return _Person()
        whose = belief.source, belief.origin.session, belief.evidence.person
        person = self._people[whose] = self._people.pop(whose, _Person())
        if len(self._people) > _REMEMBERED_PEOPLE:
            del self._people[next(iter(self._people))]
        return person

    def _interrupt(self, walk: _Walk) -> Event:
        if not (walk.belief.alert or walk.belief.withheld):
            walk.belief = replace(
                walk.belief, gait=None, evidence=replace(walk.belief.evidence, reason=INTERRUPTED)
            )
        return self._finish(walk)

    def _finish(self, walk: _Walk) -> Event:
        belief = walk.belief
        del self._walks[belief.walk_id]
        signals = {name: _listed(curve) for name, curve in belief.evidence.signals.items()}
        details = {"route": belief.evidence.route, "slices": walk.slices, "signals": signals}
        record, person = self._record(belief, finished=True), self._person(belief)
        person.peak = max(filter(None, [person.peak, record["peak"]]), default=None)
        return Event("walk", record, details | walk.shown)


def record_of(belief: Belief, finished: bool) -> Record:
    """The walk record. The journal fills in `seq`."""
    evidence = belief.evidence
    measures = {name: _rounded(value) for name, value in evidence.measures.items()}
    return {
        "schema": SCHEMA,
        "id": belief.walk_id,
        "seq": 0,
        "source": belief.source,
        "lane": belief.lane or belief.source,
        "incident": belief.incident,
        "tags": belief.tags,
        "input": belief.origin.input,
        "track": int(evidence.track),
        "box": evidence.box and [round(edge, 4) for edge in evidence.box],
        "time": iso_time(belief.wall_s),
        **_times(belief),
        "start_s": round(float(evidence.start_s), 3),
        "end_s": round(float(evidence.end_s), 3),
        "direction": evidence.direction,
        "finished": finished,
        "gait": belief.gait or UNDETERMINED,
        "alert": bool(belief.alert),
        "withheld": belief.withheld,
        "peak": None if belief.peak is None else round(float(belief.peak), 8),
        "threshold": belief.threshold,
        "repeat": False,
        "earlier_peak": None,
        "reason": None if belief.gait else evidence.reason or _TOO_FEW_STEPS,
        "probabilities": {gait: round(float(p), 8) for gait, p in belief.probabilities.items()},
        "measures": {name: value for name, value in measures.items() if value is not None},
        "evidence": belief.explanation,
        "findings": [asdict(finding) for finding in belief.findings],
        "route": evidence.route,
        "model": belief.model,
        "pose_share": None if belief.pose_share is None else round(float(belief.pose_share), 3),
        "combined_with": belief.combined_with,
        "links": {"walk": None, "snapshot": None},
    }


def _times(belief: Belief) -> Record:
    evidence, camera_s = belief.evidence, belief.origin.camera_epoch_s
    start, end = (
        iso_time(belief.on_site_clock(time_s) if camera_s is None else camera_s + time_s)
        for time_s in (evidence.start_s, evidence.end_s)
    )
    return {"started_at": start, "ended_at": end, "clock": "site" if camera_s is None else "camera"}


def iso_time(wall_s: float) -> str:
    return datetime.fromtimestamp(wall_s, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _listed(curve: np.ndarray) -> list[float | None]:
    return np.where(np.isfinite(curve), curve.astype(float).round(4), None).tolist()  # type: ignore[call-overload]


def _rounded(value: float) -> float | None:
    if isinstance(value, int):
        return value
    return round(float(value), 3) if math.isfinite(value) else None
