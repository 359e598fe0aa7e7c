"""A site's journal with skeleton walks that score as high as a test wants."""

import itertools
from functools import cache

from gaitwatch.gait.verdicts.learning.reference import reference_walks
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.nodes.alert.verdicts import Event
from tests.harness.records import event

_numbers = itertools.count()


def walks_of(severity):
    return [walk.slices for walk in reference_walks("skeleton") if walk.severity == severity]


def between(share, number=0):
    """From a normal walk, at 0, to a severe limp, at 1."""
    normal, limp = (walks[number % len(walks)] for walks in (walks_of(0), walks_of(1)))
    return [
        {name: a[name] + share * (b[name] - a[name]) for name in a if name in b}
        for a, b in zip(normal[:4], limp[:4], strict=False)
    ]


def alerts(model, walks):
    return sum(judge_walk(model, slices).alerted for slices in walks)


@cache
def _least_that_alerts(number):
    model, low, high = shipped_model("skeleton"), 0.0, 1.28
    while high - low > 0.015:
        middle = (low + high) / 2
        low, high = (low, middle) if alerts(model, [between(middle, number)]) else (middle, high)
    return high + 0.005


def borderline(number, step=0):
    """The mildest that alerts under the shipped model, or so many fiftieths more or less."""
    return between(_least_that_alerts(number) + 0.02 * step, number)


def passes(journal, slices, route="skeleton", **record):
    """Gives the walk's id."""
    walk_id = f"walk{next(_numbers)}"
    record = {"route": route, "model": shipped_name(route)} | record
    journal.append(Event("walk", event("walk", walk_id, **record).record, {"route": route, "slices": slices}))
    return walk_id


@cache
def shipped_name(route):
    return shipped_model(route).name
