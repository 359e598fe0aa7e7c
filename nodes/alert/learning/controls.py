"""What people can do to a site's learning, and see of it."""

import time
from dataclasses import replace
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import ROUTES, Gait, Route
from gaitwatch.gait.verdicts.learning import Lesson, Taught, without_bias
from gaitwatch.gait.verdicts.learning.readings import networks, reads
from gaitwatch.gait.verdicts.methods import Model
from gaitwatch.nodes.alert.actions import account, log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import bases, derivation, lessons, states, thresholds, upgrades
from gaitwatch.nodes.alert.learning.states import State
from gaitwatch.nodes.alert.verdicts import Record, iso_time
from gaitwatch.nodes.contract.settings import Config


class Learning:
    """A change is quick, and may be part of a transaction. Asking for tables is neither."""

    def __init__(self, journal: Journal, config: Config) -> None:
        self._journal = journal
        self._config = config

    def in_force(self, route: Route) -> tuple[State, Taught]:
        state = derivation.state_in_force(self._journal, self._config, route)
        taught = derivation.taught(self._journal, self._config, state)
        return state, replace(taught, warnings=[*filter(None, [state.notice]), *taught.warnings])

    def model(self, route: Route, source: str | None = None) -> Model:
        """With a source, less its bias."""
        _, taught = self.in_force(route)
        return without_bias(taught.model, taught.biases.get(source or "", {}))

    def summary(self, route: Route) -> dict[str, Any]:
        state, taught = self.in_force(route)
        return {
            "model": taught.model.name,
            "enabled": self._config.learning.enabled,
            "state": None if state.untaught else state.number,
            "walks_learnt": taught.lessons,
            "biases": taught.biases,
            "warnings": taught.warnings,
            "old_model": bool(state.kept),
            "undecided": bool(state.notice),
            "tables": taught.model.tables(),
        }

    def history(self, limit: int = 100) -> list[dict[str, Any]]:
        """Of the configured models, newest first."""
        found = [state for route in ROUTES for state in states.latest(self._journal, self._key(route), limit)]
        return [
            {"state": state.number, "route": state.route, "time": iso_time(state.time_s), "who": state.who}
            | {"why": state.why, "lessons": len(state.lessons)}
            for state in sorted(found, key=lambda state: -state.number)[: limit if limit >= 0 else None]
        ]

    def judged_by_current(self, signature: str) -> bool:
        """Whether a record's `model` is in use, in any learnt state."""
        return bases.names_in(signature) <= self._names_in_use()

    def threshold_warnings(self) -> list[str]:
        return thresholds.warnings(self._journal, self._names_in_use())

    def confirm(
        self,
        walk_id: str,
        label: Gait | None,
        note: str | None = None,
        who: str | None = None,
        audit: bool = True,
    ) -> bool:
        """Stores an operator's label, or takes it off. True if the lessons changed: a repeat changes none."""
        journal = self._journal
        with journal.transaction():
            record = journal.find("walk", walk_id)
            if record is None:
                why = (
                    "is still under way; try again"
                    if journal.find("alert", walk_id)
                    else "is not there; check the id"
                )
                raise InputError(f"{journal.path}: walk {walk_id!r} {why}")
            state = self._current(record["route"])  # first, since it may need the label as it was
            query = "UPDATE walks SET label = ?, note = coalesce(?, note) WHERE seq = ?"
            journal.db.execute(query, (label, note, record["seq"]))
            if audit:
                log_action(journal, who, "labelled" if label else "unlabelled", walk_id, label or "")
            return self._relabel(state, record, label, who or account())

    def reset(self, route: Route, who: str | None = None) -> None:
        """The labels stay."""
        with self._journal.transaction():
            state = State(0, self._current(route).key, route, since=self._journal.head())
            states.add(self._journal, state, who, "reset")

    def roll_back(self, number: int, who: str | None = None) -> None:
        """Makes a state's lessons and biases the current ones again. The labels stay as they are."""
        journal = self._journal
        with journal.transaction():
            old = states.numbered(journal, number)
            if old is None:
                raise InputError(f"there is no state {number}; `gaitwatch learnt --history` lists them")
            if old.key != self._key(old.route):
                raise InputError(
                    f"state {number} is another {old.route} model's; name that under [models] first"
                )
            base, left = (
                bases.configured(self._config.models, old.route),
                lessons.existing(journal, old.route),
            )
            state = replace(
                old, lessons=tuple(each for each in old.lessons if each in left), missing=0, notice=""
            )
            if not (old.kept or old.model == base.digest):
                state = replace(state, biases={})
            since = old.since if old.unconfirmed else journal.head()
            states.add(
                journal, self._stamped(replace(state, since=since)), who, f"rolled back to state {number}"
            )

    def upgrade(self, route: Route, who: str | None = None, stay: bool = False) -> None:
        """Leaves a model that was kept whole for the configured one, or stays. Either ends the warning."""
        derivation.state_in_force(self._journal, self._config, route)
        with self._journal.transaction():
            state = self._current(route)
            if not (state.kept or state.notice):
                raise InputError(
                    f"the {route} model is the configured one already, so there is no choice to make"
                )
            if state.kept and not stay:
                state = replace(state, kept=None, biases={})
            why = "stays on the old model" if state.kept else "upgraded to the configured model"
            states.add(self._journal, self._stamped(replace(state, notice="")), who, why)

    def _relabel(self, state: State, record: Record, label: Gait | None, who: str) -> bool:
        journal, earlier = self._journal, lessons.of_walk(self._journal, record["seq"])
        wrong = {number for number, said in earlier.items() if said != label}
        _withdraw(journal, wrong, who, "a label was changed elsewhere", but=state.key)
        numbers = tuple(number for number in state.lessons if number not in wrong)
        why = "a label was " + (
            "taken off" if not label else "changed" if numbers != state.lessons else "given"
        )
        if label and self._config.learning.enabled and not earlier.keys() & numbers:
            slices = journal.details(record["seq"]).get("slices", [])
            parts = networks(bases.base_of(journal, self._config.models, state).model).values()
            if any(label in part.header.gaits and reads(part, slices) for part in parts):
                lesson = Lesson(slices, label, record["source"], who, time.time())
                numbers += (lessons.add(journal, record, lesson),)
        if numbers == state.lessons:
            return False
        states.add(
            journal,
            replace(self._stamped(state) if state.untaught else state, lessons=numbers),
            who,
            why,
            False,
        )
        return True

    def _names_in_use(self) -> set[str]:
        enabled, settings = self._config.learning.enabled, self._config.models
        now = (self._current(route) if enabled else State(0, "", route) for route in ROUTES)
        return {
            name
            for state in now
            for name in bases.names_of(bases.base_of(self._journal, settings, state).model)
        }

    def _stamped(self, state: State) -> State:
        return derivation.stamped(self._journal, self._config, state)

    def _current(self, route: Route) -> State:
        return upgrades.current(self._journal, self._key(route), route)

    def _key(self, route: Route) -> str:
        return bases.configured(self._config.models, route).key


def forget_lessons(journal: Journal, seq: int, who: str | None) -> None:
    """For a walk that is about to be erased, within that transaction. No rollback brings them back."""
    for key, route in journal.db.execute("SELECT base, route FROM learnt WHERE revision != ''").fetchall():
        upgrades.current(journal, key, route)
    _withdraw(journal, set(lessons.of_walk(journal, seq)), who, "a walk was erased")
    lessons.erase(journal, seq)


def _withdraw(journal: Journal, numbers: set[int], who: str | None, why: str, but: str = "") -> None:
    for state in states.all_current(journal) if numbers else ():
        if state.key != but and numbers.intersection(state.lessons):
            left = tuple(number for number in state.lessons if number not in numbers)
            states.add(journal, replace(state, lessons=left), who, why, audit=False)
