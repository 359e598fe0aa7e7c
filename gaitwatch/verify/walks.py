"""The walks of a journal or of a replay, in one form."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from gaitwatch.gait.evidence import Gait
from gaitwatch.nodes.alert.counts import JUDGED
from gaitwatch.nodes.alert.verdicts import Record, iso_time

Span = tuple[float, float]
"""From and to, as Unix times. A file that has no date begins at 0."""
ALL_TIME: Span = (-math.inf, math.inf)

EARLIEST_DATE_S = 1e9
"""The year 2001. A smaller time counts from the start of a file."""


@dataclass(frozen=True, eq=False)
class Walk:
    record: Record
    delay_s: float | None = None
    """From its start to the frame at which it met the alert rule, where that is known."""
    label: Gait | None = None
    """An operator's."""

    @property
    def source(self) -> str:
        return self.record["source"]

    @property
    def raised(self) -> bool:
        """Whether it alerted, or would have but for a trial."""
        return bool(self.record["alert"] or self.record.get("withheld"))

    @property
    def judged(self) -> bool:
        return not self.record["reason"]

    @cached_property
    def span(self) -> Span:
        """On the site's clock. A record that has no such times was made soon after its walk ended."""
        record = self.record
        end_s = unix_time(record["ended_at" if record.get("clock") == "site" else "time"])
        return end_s - (record["end_s"] - record["start_s"]), end_s


@dataclass(frozen=True)
class Gap:
    source: str
    span: Span
    why: str


@dataclass
class Run:
    walks: list[Walk] = field(default_factory=list)
    watched: dict[str, list[Span]] = field(default_factory=dict)
    """Of a replay: each source's unbroken stretches."""
    gaps: list[Gap] = field(default_factory=list)
    """Of a journal: when a source was down, paused or stopped."""
    journalled: bool = False
    counted: dict[str, int] = field(default_factory=dict)
    """Of a journal: the walks in those hours that the site only counted, by reason."""

    @property
    def alerts_only(self) -> bool:
        """Whether a walk that did not alert may have left no record, though it was judged."""
        return JUDGED in self.counted

    def blind(self, source: str, span: Span) -> str | None:
        """Why the source could see nothing then."""
        if source in self.watched and all(distance_s(span, each) for each in self.watched[source]):
            return "not recorded"
        return next((g.why for g in self.gaps if g.source == source and not distance_s(span, g.span)), None)


def distance_s(one: Span, other: Span) -> float:
    """0 if they overlap."""
    return max(one[0] - other[1], other[0] - one[1], 0.0)


def unix_time(text: str) -> float:
    return datetime.fromisoformat(text).timestamp()


def date_of(time_s: float) -> str | None:
    return iso_time(time_s) if time_s >= EARLIEST_DATE_S else None
