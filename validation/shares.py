"""Counts as text, with intervals."""

from collections.abc import Iterable

from gaitwatch.gait.verdicts.methods.evaluation import interval


def count(flags: Iterable[bool]) -> str:
    values = list(flags)
    return f"{sum(values)} of {len(values)}"


def share(flags: Iterable[bool], subjects: Iterable[str] | None = None) -> str:
    """With a 95% interval by subject. By default each flag is another subject's."""
    values = list(flags)
    within = interval(values, list(map(str, range(len(values))) if subjects is None else subjects))
    return count(values) + (" ({:.0%}–{:.0%})".format(*within) if within else "")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
