"""A state → its tables. That can take seconds, so no writer waits on it, and `learnt` keeps the result."""

import contextlib
import json
import sqlite3
import threading
from dataclasses import replace
from functools import lru_cache

from gaitwatch.gait.evidence import Features, Route
from gaitwatch.gait.verdicts.learning import Taught, Teacher
from gaitwatch.gait.verdicts.learning.guard import Rule
from gaitwatch.gait.verdicts.learning.readings import networks, with_parts
from gaitwatch.gait.verdicts.methods import model_from_dict
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import bases, lessons, states, thresholds, upgrades
from gaitwatch.nodes.alert.learning.states import SITE, State
from gaitwatch.nodes.contract.settings import Config

UNCONFIRMED_WALKS = 200
_teaching = threading.Lock()

_UNCONFIRMED = """
    SELECT seq FROM walks CROSS JOIN events USING (seq)
    WHERE seq > ? AND seq <= ? AND label IS NULL AND kind = 'walk'
    AND json_extract(record, '$.reason') IS NULL AND json_extract(record, '$.route') = ?
    ORDER BY seq DESC LIMIT ?
"""


def settings_digest(journal: Journal, config: Config) -> str:
    return bases.digest([config.learning.fading, config.learning.unconfirmed, thresholds.rules(journal)])[:16]


def stamped(journal: Journal, config: Config, state: State) -> State:
    """As a state of today's model and settings."""
    model = bases.configured(config.models, state.route).digest
    return replace(state, model=model, settings=settings_digest(journal, config))


def state_in_force(journal: Journal, config: Config, route: Route) -> State:
    """A new model, or new settings, give other tables, and so make a new state."""
    base = bases.configured(config.models, route)
    while config.learning.enabled:
        state, settings = upgrades.current(journal, base.key, route), settings_digest(journal, config)
        if state.untaught:
            return state
        if state.model != base.digest and not state.kept:
            upgrades.carry_over(journal, state, base, settings)
        elif state.settings != settings:
            with journal.transaction():
                state = replace(states.current(journal, base.key, route), settings=settings)
                states.add(journal, state, SITE, "the fading or a threshold was changed")
        else:
            return state
    return State(0, base.key, route)


def taught(journal: Journal, config: Config, state: State) -> Taught:
    base = bases.base_of(journal, config.models, state)
    if state.untaught:
        return Taught(base.model, 0, {}, [])
    query = "SELECT walks, model FROM learnt WHERE base = ? AND revision = ?"
    for walks, text in journal.db.execute(query, (state.key, str(state.number))).fetchall():
        stored = json.loads(text)
        return Taught(model_from_dict(stored), walks, stored["biases"], stored["warnings"])
    result = _derive(journal, config, state, base)
    text = json.dumps(result.model.to_dict() | {"biases": result.biases, "warnings": result.warnings})
    with contextlib.suppress(sqlite3.OperationalError), journal.transaction():  # it can be derived again
        if states.current(journal, state.key, state.route).number == state.number:
            values = state.key, state.route, str(state.number), result.lessons, text
            journal.db.execute("INSERT OR REPLACE INTO learnt VALUES (?, ?, ?, ?, ?)", values)
    return result


def _derive(journal: Journal, config: Config, state: State, base: bases.Base) -> Taught:
    kept = state.kept if state.kept and state.kept.key == base.key else states.Kept("", 0, 0)
    taken = lessons.load(journal, [number for number in state.lessons if number > kept.last_lesson])
    unconfirmed = _unconfirmed(journal, state) if config.learning.unconfirmed else []
    with _teaching:
        teacher = _teacher(base, thresholds.rules(journal))
        result = teacher.teach(taken, config.learning.fading, state.biases, unconfirmed)
    named = {
        name: NetworkModel(
            part.header.model_copy(update={"name": bases.in_state(part.name, state.number)}),
            part.reader,
            part.network,
            part.confirmed,
        )
        for name, part in networks(result.model).items()
    }
    walks = kept.walks + result.lessons + len(unconfirmed)
    return replace(result, model=with_parts(result.model, named), lessons=walks)


def _unconfirmed(journal: Journal, state: State) -> list[list[Features]]:
    rows = journal.db.execute(_UNCONFIRMED, (state.since, state.unconfirmed, state.route, UNCONFIRMED_WALKS))
    return [slices for (seq,) in reversed(rows.fetchall()) if (slices := journal.details(seq).get("slices"))]


@lru_cache(maxsize=4)
def _teacher(base: bases.Base, rules: tuple[Rule, ...]) -> Teacher:
    return Teacher(base.model, rules)
