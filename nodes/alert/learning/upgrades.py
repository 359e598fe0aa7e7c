"""Carries lessons over to a new model. Where that would lose any, the old state is kept whole."""

import json
from dataclasses import replace

from gaitwatch.gait.evidence import Route
from gaitwatch.gait.verdicts.learning import Lesson
from gaitwatch.gait.verdicts.learning.comparison import on_reference
from gaitwatch.gait.verdicts.learning.readings import networks, reads
from gaitwatch.gait.verdicts.methods import Model, model_from_dict, with_shipped_parts
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import lessons, states
from gaitwatch.nodes.alert.learning.bases import Base, digest, names_of
from gaitwatch.nodes.alert.learning.states import SITE, Kept, State

_BLIND_SHARE = 0.5
"""An old state that finds less than this share of what the new model finds is not left in use."""


def current(journal: Journal, key: str, route: Route) -> State:
    """Earlier releases stored tables and no lessons. Those are first made from the labels that are left."""
    query = "SELECT walks FROM learnt WHERE base = ?"
    if (state := states.current(journal, key, route)).number or not journal.db.execute(
        query, (key,)
    ).fetchone():
        return state
    with journal.transaction():
        if (state := states.current(journal, key, route)).number:
            return state
        (walks,) = journal.db.execute(query, (key,)).fetchone()
        found = lessons.labelled_walks(journal, route, min(walks, lessons.MOST_LESSONS))
        numbers = tuple(lessons.add(journal, record, lesson) for record, lesson in found)
        state = replace(state, lessons=numbers, missing=walks - len(numbers))
        state = states.add(journal, state, SITE, "taken over from an earlier release")
        journal.db.execute("UPDATE learnt SET revision = ? WHERE base = ?", (str(state.number), key))
        return state


def carry_over(journal: Journal, state: State, base: Base, settings: str) -> None:
    """For a state that was taught to another model than `base`. Does nothing if it has been superseded."""
    row = journal.db.execute(
        "SELECT revision, walks, model FROM learnt WHERE base = ?", (state.key,)
    ).fetchone()
    name = "+".join(sorted(names_of(base.model)))
    # A camera's bias is in one model's levels. It is found again from the walks that the new one can read.
    new = replace(state, model=base.digest, settings=settings, biases={}, missing=0)
    lost, old = 0, None
    if row:
        old = with_shipped_parts(model_from_dict(json.loads(row[2])))
        taken = lessons.load(journal, state.lessons)
        lost = state.missing + sum(not _carries(lesson, old, base.model) for lesson in taken)
    tallies = on_reference(old, base.model) if old and lost else ()
    blind = [tally for tally in tallies if tally.limps and tally.is_worse(_BLIND_SHARE)]
    with journal.transaction():
        if states.current(journal, state.key, state.route).number != state.number:
            return
        if not lost:
            states.add(journal, new, SITE, f"lessons carried over to {name}")
            return
        last = states.numbered(journal, int(row[0]) if row[0].isdecimal() else 0) or state
        kept = Kept(f"kept/{digest(row[2])}", row[1], max(last.lessons, default=0))
        journal.db.execute(
            "INSERT OR IGNORE INTO learnt VALUES (?, ?, '', ?, ?)", (kept.key, state.route, *row[1:])
        )
        why = f"{lost} of the {max(row[1], lost)} walks learnt here cannot be carried over to {name}"
        whole = replace(new, kept=kept, biases=state.biases)
        if not blind:
            choice = "choose with `gaitwatch learnt --upgrade` or `--stay`"
            notice = f"{why}, so the old model is still in use; {choice}"
            states.add(journal, replace(whole, notice=notice), SITE, f"the old model is kept whole: {why}")
            return
        number = states.add(journal, whole, SITE, f"the old model is kept whole: {why}").number
        notice = (
            f"{why}. That is in use, because the old model alerts on only {blind[0].alerts} of"
            f" {blind[0].walks} reference limps; accept it with"
            f" `gaitwatch learnt --upgrade`, or go back with `--rollback {number}`"
        )
        states.add(journal, replace(new, notice=notice), SITE, f"moved to {name}: the old model misses limps")


def _carries(lesson: Lesson, old: Model, new: Model) -> bool:
    """Whether every part that learnt from it has a successor that can."""
    slices, successors = list(lesson.slices), networks(new)
    return all(
        name in successors and reads(successors[name], slices)
        for name, part in networks(old).items()
        if reads(part, slices)
    )
