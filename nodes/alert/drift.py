"""Notices when a source's latest walks are unlike its earlier ones, as after a camera has been knocked."""

import logging
import math
from collections import deque
from typing import Any

from gaitwatch.nodes.alert.counts import all_kept_since_s
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.nodes.contract.settings import Config

log = logging.getLogger(__name__)

RECENT = 100  # walks
_FEWEST_EARLIER = 200  # walks that they are compared with
_MOST_EARLIER = 2000
_SURPRISE = 15.1
"""A G statistic that chance exceeds once in 10,000 looks."""
_ALERT_FACTOR = 3.0  # the least change in the share that alerts
_COVERAGE_CHANGE = 0.2  # the least change in the share that gets a verdict


class Drift:
    def __init__(self, journal: Journal, config: Config) -> None:
        self._journal, self._config = journal, config
        self._walks: dict[str, deque[tuple[bool, bool]]] = {}
        """Whether each was judged, and whether it met the alert rule."""
        self.warnings: dict[str, str] = {}
        """By source; empty while there is no drift."""

    def configure(self, config: Config) -> None:
        """Where a threshold has changed, the earlier walks are read again and weighed by the new one."""
        for source in list(self._walks):
            if config.threshold_of(source) != self._config.threshold_of(source):
                del self._walks[source]
        self._config = config

    def add(self, walk: Record) -> None:
        """Takes a walk that has just been journalled, or counted."""
        source = walk["source"]
        if walk["reason"] in self._config.journal.count_only:  # the earlier walks have none of these
            return
        rows = [] if source in self._walks else self._earlier(walk)
        rows.append((not walk["reason"], walk.get("peak"), walk["alert"] or walk.get("withheld")))
        walks = self._walks.setdefault(source, deque(maxlen=RECENT + _MOST_EARLIER))
        # By today's threshold, so that changing it is no drift.
        threshold = self._config.threshold_of(source)
        for judged, peak, met in rows:
            walks.append((bool(judged), peak >= threshold if threshold and peak else bool(met)))
        found = _warning(list(walks))
        if found and not self.warnings.get(source):
            log.warning("%s: %s", source, found)
        self.warnings[source] = found

    def _earlier(self, walk: Record) -> list[tuple[Any, ...]]:
        if self._config.journal.keep == "alerts":
            return []
        db, source = self._journal.db, walk["source"]
        return db.execute(
            "SELECT json_extract(record, '$.reason') IS NULL, json_extract(record, '$.peak'),"
            " json_extract(record, '$.alert') OR json_extract(record, '$.withheld') FROM events"
            " WHERE kind = 'walk' AND source = ? AND seq < ? AND +stored_s >= ? ORDER BY seq DESC LIMIT ?",
            (source, walk["seq"], all_kept_since_s(db, source), RECENT + _MOST_EARLIER),
        ).fetchall()[::-1]


def _warning(walks: list[tuple[bool, bool]]) -> str:
    if len(walks) < RECENT + _FEWEST_EARLIER:
        return ""
    found, periods = [], (walks[-RECENT:], walks[:-RECENT])
    now, before, sure = _compare(*([judged for judged, _ in period] for period in periods))
    if sure and abs(now - before) > _COVERAGE_CHANGE:
        found.append(f"{now:.0%} of the last {RECENT} walks got a verdict, against {before:.0%} before")
    now, before, sure = _compare(*([met for judged, met in period if judged] for period in periods))
    if sure and max(now, before) > _ALERT_FACTOR * min(now, before):
        found.append(f"{now:.0%} of the latest verdicts met the alert rule, against {before:.1%} before")
    return "; ".join([*found, "check that the camera has not been moved"]) if found else ""


def _compare(recent: list[bool], earlier: list[bool]) -> tuple[float, float, bool]:
    """The share of each that is true, and whether they differ beyond chance."""
    if not (recent and earlier):
        return 0.0, 0.0, False

    def likelihood(flags: list[bool]) -> float:
        return sum(n * math.log(n / len(flags)) for n in (sum(flags), len(flags) - sum(flags)) if n)

    g = 2 * (likelihood(recent) + likelihood(earlier) - likelihood(recent + earlier))
    return sum(recent) / len(recent), sum(earlier) / len(earlier), g > _SURPRISE
