"""A learnt state lists what the tables are derived from. Any change adds a state, and none is ever edited."""

import json
import time
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from gaitwatch.gait.evidence import Route
from gaitwatch.gait.verdicts.learning import Biases
from gaitwatch.nodes.alert.actions import account, log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning.lessons import MOST_LESSONS

SITE = "(the site)"
"""Who makes the changes that no person asked for."""
_MOST_STATES = 2000
_COLUMNS = ("number", "key", "route", "who", "time_s")


@dataclass(frozen=True)
class Kept:
    """A model that learnt under an earlier release, and is kept whole."""

    key: str
    """Of its row in the table `learnt`."""
    walks: int
    last_lesson: int
    """The lessons up to this one are in its tables already."""


@dataclass(frozen=True)
class State:
    number: int
    """0 before the first."""
    key: str
    """Each model that a site configures learns apart, so trying another loses nothing."""
    route: Route
    who: str = SITE
    time_s: float = 0.0
    why: str = ""
    lessons: tuple[int, ...] = ()
    biases: Biases = field(default_factory=dict)
    since: int = 0
    """Unlabelled walks count from after this event."""
    unconfirmed: int = 0
    """Verdicts that nobody confirmed teach up to this event."""
    kept: Kept | None = None
    """What is taught, in place of the configured model."""
    missing: int = 0
    """How many walks an earlier release learnt from, which have no lesson here."""
    notice: str = ""
    """Of a choice that the site has yet to make."""
    model: str = ""
    settings: str = ""
    """Digests of the configured model, and of all else that the tables depend on."""

    @property
    def untaught(self) -> bool:
        return not (self.lessons or self.biases or self.unconfirmed or self.kept or self.missing)


def current(journal: Journal, key: str, route: Route) -> State:
    return next(iter(_select(journal, "base = ?", key, limit=1)), State(0, key, route))


def all_current(journal: Journal) -> list[State]:
    """Of every model that has learnt here."""
    return _select(journal, "number IN (SELECT max(number) FROM states GROUP BY base)")


def numbered(journal: Journal, number: int) -> State | None:
    return next(iter(_select(journal, "number = ?", number)), None) if 0 < number < 2**63 else None


def latest(journal: Journal, key: str, limit: int) -> list[State]:
    return _select(journal, "base = ?", key, limit=limit)


def add(journal: Journal, state: State, who: str | None, why: str, audit: bool = True) -> State:
    """Within the transaction that read the state before. A label or an erasure has its own audit entry."""
    state = replace(state, who=who or account(), time_s=time.time(), why=why)
    state = replace(state, lessons=state.lessons[-MOST_LESSONS:])
    rest = {name: value for name, value in vars(state).items() if name not in _COLUMNS}
    text = json.dumps(rest | {"lessons": _runs(state.lessons)}, default=vars)
    db, values = journal.db, (state.key, state.route, state.who, state.time_s, text)
    number = db.execute("INSERT INTO states VALUES (NULL, ?, ?, ?, ?, ?)", values).lastrowid or 0
    oldest = "SELECT number FROM states WHERE base = ? ORDER BY number DESC LIMIT -1 OFFSET ?"
    db.execute(f"DELETE FROM states WHERE number IN ({oldest})", (state.key, _MOST_STATES))
    if state.untaught:
        db.execute("DELETE FROM learnt WHERE base = ?", (state.key,))
    if audit:
        log_action(journal, who, "learning changed", detail=f"{state.route} state {number}: {why}")
    return replace(state, number=number)


def _select(journal: Journal, where: str, *values: object, limit: int = -1) -> list[State]:
    rows = journal.db.execute(
        f"SELECT * FROM states WHERE {where} ORDER BY number DESC LIMIT ?", (*values, limit)
    )
    return [State(*columns, **_fields(json.loads(text))) for *columns, text in rows]


def _fields(stored: dict[str, Any]) -> dict[str, Any]:
    lessons = tuple(number for first, last in stored["lessons"] for number in range(first, last + 1))
    return stored | {"lessons": lessons, "kept": stored["kept"] and Kept(**stored["kept"])}


def _runs(numbers: tuple[int, ...]) -> list[tuple[int, int]]:
    """The first and last of each stretch without a gap."""
    runs = (list(run) for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0]))
    return [(run[0][1], run[-1][1]) for run in runs]
