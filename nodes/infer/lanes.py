"""Tells which walks, seen by different sources of one lane, are one person's. It goes by time and place only.

Evidence is combined only if nobody else is there at all. Alerts share an incident also if each walker is the
only one in their view who may be walking abnormally. In doubt, walks stay apart.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from gaitwatch.gait.evidence import Gait
from gaitwatch.gait.verdicts.methods.verdict import LIMPS
from gaitwatch.gait.verdicts.methods.views import View
from gaitwatch.nodes.contract.messages import News

_HANDOVER_S = 2.0
"""The longest that a walker may take from their last step in one view to their first in the next."""
_CLEAR_S = 3.0  # anyone who was in one view this long before a walk in another may be the person in that one
_TOGETHER_S = 1.0  # two views must share about a stride for their evidence to be of the same walker
_CADENCE_SHARE = 0.12  # how far two views' cadences may differ; from close behind, a camera reads 6% high
_REMEMBERED_WALKS = 32  # for each source


@dataclass(eq=False)
class Sighting:
    """One walk as its lane knows it. Times are on the site's clock, whatever the camera's says."""

    walk_id: str
    source: str
    trial: bool
    person: object = None
    start_s: float = 0.0
    end_s: float = 0.0
    alone: bool = False
    cadence_spm: float | None = None
    view: View | None = None
    """What this source alone makes of the walk, once it has enough to judge by."""
    suspect: bool = True
    """Until the walk has been found plainly normal."""
    gait: Gait | None = None
    incident: str | None = None

    def see(self, news: News) -> None:
        evidence = news.evidence
        whose = self.walk_id if evidence.person is None else evidence.person
        self.person = news.origin.session, whose
        self.start_s, self.end_s = news.on_site_clock(evidence.start_s), news.on_site_clock(evidence.end_s)
        self.alone, self.cadence_spm = news.alone, evidence.measures.get("cadence_spm")

    def shared_s(self, other: "Sighting") -> float:
        """Negative for the time between two walks that do not overlap."""
        return min(self.end_s, other.end_s) - max(self.start_s, other.start_s)

    def keeps_time_with(self, other: "Sighting") -> bool:
        own, theirs = self.cadence_spm, other.cadence_spm
        return not (own and theirs) or abs(own - theirs) <= _CADENCE_SHARE * max(own, theirs)


class Lane:
    def __init__(self) -> None:
        self._walks: dict[str, dict[str, Sighting]] = defaultdict(dict)

    def add(self, walk: Sighting) -> None:
        """At each of its news, so that the walk to be forgotten is the one that has been silent longest."""
        walks = self._walks[walk.source]
        walks.pop(walk.walk_id, None)
        walks[walk.walk_id] = walk
        if len(walks) > _REMEMBERED_WALKS:
            del walks[next(iter(walks))]

    def other_views(self, walk: Sighting) -> dict[str, View]:
        """Of the same lone walker, by source. A source on trial has no say in another's alerts."""
        return {
            other.source: other.view
            for other in self._elsewhere(walk)
            if other.view
            and (walk.trial or not other.trial)
            and walk.shared_s(other) >= _TOGETHER_S
            and walk.keeps_time_with(other)
            and self._are_alone(walk, other)
        }

    def incident_of(self, walk: Sighting) -> str:
        """For a walk that has just met the alert rule. An incident is named for its first walk."""
        alerted = [other for other in self._elsewhere(walk) if other.incident and other.trial == walk.trial]
        incidents = {other.incident for other in alerted if self._is_same_walker(walk, other)}
        taken = {own.incident for own in self._walks[walk.source].values() if own.person != walk.person}
        return (incidents.pop() if len(incidents) == 1 and not incidents & taken else None) or walk.walk_id

    def _is_same_walker(self, walk: Sighting, other: Sighting) -> bool:
        if walk.shared_s(other) < -_HANDOVER_S or not walk.keeps_time_with(other):
            return False
        together = walk.shared_s(other) >= _TOGETHER_S
        if together and self._are_alone(walk, other):
            return True
        if {walk.gait, other.gait} == set(LIMPS):
            return False
        if together:
            return not any(rival.suspect for rival in self._rivals(walk, other))
        return self._are_alone(walk, other)

    def _are_alone(self, walk: Sighting, other: Sighting) -> bool:
        return walk.alone and other.alone and not any(self._rivals(walk, other))

    def _rivals(self, walk: Sighting, other: Sighting) -> Iterator[Sighting]:
        """Other people's walks, in either view, that are close in time to either walk."""
        for own in (walk, other):
            for rival in self._walks[own.source].values():
                if (
                    rival.person != own.person
                    and max(rival.shared_s(walk), rival.shared_s(other)) > -_CLEAR_S
                ):
                    yield rival

    def _elsewhere(self, walk: Sighting) -> Iterator[Sighting]:
        for source, walks in self._walks.items():
            if source != walk.source:
                yield from walks.values()
