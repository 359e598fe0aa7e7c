"""Follows the scores of everyone who passes each source, for its bias and its drift."""

import json
from collections import Counter, deque
from dataclasses import replace

from gaitwatch.gait.evidence import Route
from gaitwatch.gait.verdicts.learning import bias
from gaitwatch.gait.verdicts.learning.readings import networks
from gaitwatch.nodes.alert.counts import all_kept_since_s
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import bases, derivation, states
from gaitwatch.nodes.alert.learning.states import SITE, State
from gaitwatch.nodes.alert.verdicts import Record
from gaitwatch.nodes.contract.settings import Config

_REVIEW_EVERY_WALKS = 10
_UNCONFIRMED_EVERY_WALKS = 100
"""At most. The first are learnt sooner."""

_EARLIER = (
    "SELECT record FROM events WHERE kind = 'walk' AND source = ? AND seq < ? AND +stored_s >= ?"
    " ORDER BY seq DESC LIMIT ?"
)


class _Series:
    """One source's latest walks, as each part of one model reads them."""

    def __init__(self, base: bases.Base) -> None:
        self.base, self.parts = base, networks(base.model)
        self.seen: dict[str, deque[tuple[int, bias.WalkLevel]]] = {
            name: deque(maxlen=bias.LATEST_WALKS) for name in self.parts
        }
        self.unreviewed = 0

    def add(self, journal: Journal, record: Record) -> None:
        if not record["reason"]:
            self.unreviewed += 1
            slices = journal.details(record["seq"]).get("slices", [])
            for name, part in self.parts.items():
                if walk := bias.walk_level(part, slices):
                    self.seen[name].append((record["seq"], walk))

    def since(self, name: str, seq: int) -> list[bias.WalkLevel]:
        return [walk for at, walk in self.seen[name] if at > seq]


class BiasMonitor:
    def __init__(self, journal: Journal, config: Config) -> None:
        self._journal, self._config = journal, config
        self._series: dict[tuple[str, Route], _Series] = {}
        self._judged: Counter[Route] = Counter()
        self.drifts: dict[str, str] = {}
        """By source; empty while there is no drift."""

    def add(self, record: Record, state: State) -> None:
        """Takes a judged walk, and the state in force for its route."""
        if self._config.journal.keep == "alerts":  # everyone would seem to limp, and that be taken for bias
            return
        journal, source = self._journal, record["source"]
        base, series = (
            bases.base_of(journal, self._config.models, state),
            self._series.get((source, state.route)),
        )
        if series is None or series.base != base:
            series = self._series[source, state.route] = _Series(base)
            for (text,) in journal.db.execute(
                _EARLIER, (source, record["seq"], all_kept_since_s(journal.db, source), bias.LATEST_WALKS)
            ).fetchall()[::-1]:
                series.add(journal, json.loads(text))
        series.add(journal, record)
        if series.unreviewed >= _REVIEW_EVERY_WALKS:
            series.unreviewed = 0
            self.drifts[source] = _drift(series)
            if self._config.learning.enabled:
                self._review_bias(source, series, state)
        if self._config.learning.enabled and self._config.learning.unconfirmed and series.parts:
            self._judged[state.route] += 1
            count = self._judged[state.route]
            if count % _UNCONFIRMED_EVERY_WALKS == 0 or (
                count < _UNCONFIRMED_EVERY_WALKS and count.bit_count() == 1
            ):
                with journal.transaction():
                    state = replace(self._latest(state), unconfirmed=record["seq"])
                    states.add(journal, state, SITE, "learnt from verdicts that nobody confirmed")

    def _review_bias(self, source: str, series: _Series, state: State) -> None:
        before = state.biases.get(source, {})
        found = {
            name: levels
            for name, part in series.parts.items()
            if (levels := bias.bias_of(part.network, series.since(name, state.since), before.get(name, 0.0)))
        }
        if found == before:
            return
        why = ", ".join(f"{levels:g} levels for its {name}" for name, levels in found.items()) or "none"
        with self._journal.transaction():
            latest = self._latest(state)
            if (latest.since, latest.kept) == (state.since, state.kept):  # nobody has just gone back on it
                biases = {name: each for name, each in (latest.biases | {source: found}).items() if each}
                states.add(
                    self._journal, replace(latest, biases=biases), SITE, f"the bias of {source} is {why}"
                )

    def _latest(self, state: State) -> State:
        return derivation.stamped(
            self._journal, self._config, states.current(self._journal, state.key, state.route)
        )


def _drift(series: _Series) -> str:
    for name in series.parts:
        walks = series.since(name, 0)
        if moved := bias.drift_of(walks):
            how = f"{abs(moved):.1f} levels {'higher' if moved > 0 else 'lower'}"
            return f"the latest walks score {how} than those before; check that the camera has not been moved"
    return ""
