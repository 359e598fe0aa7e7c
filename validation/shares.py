"""Counts as text, with intervals."""

from collections.abc import Iterable

from scipy.stats import binomtest


def share(flags: Iterable[bool], interval: bool = True) -> str:
    """With Wilson's 95% interval."""
    values = list(flags)
    if not values or not interval:
        return f"{sum(values)} of {len(values)}"
    low, high = binomtest(sum(values), len(values)).proportion_ci(method="wilson")
    return f"{sum(values)} of {len(values)} ({low:.0%}–{high:.0%})"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
