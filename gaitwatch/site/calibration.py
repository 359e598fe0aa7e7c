"""What each alert threshold would have given at a site, going by its own walks.

A walk alerts at any threshold up to its `peak`. Intervals are Clopper and Pearson's, at 95%, and take walks
to be independent.
"""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator
from scipy.special import betaincinv
from scipy.stats import hypergeom

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.contract.settings import Config

THRESHOLDS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999)
_TAIL = 0.025
_PEAK_DECIMALS = 8
_FEWEST_IN_BUDGET = 5
"""With a budget of fewer alerts than this in all the walks, even none so far promises nothing."""
_FEWEST_WALKS = 100
_OFF_S = 4 * 86400
"""A longer gap between walks is taken for time switched off. A weekend is not."""


class Budget(BaseModel):
    """For each source. With neither, only the table is made."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    per_day: float | None = Field(None, gt=0)
    per_1000: float | None = Field(None, gt=0, le=1000)

    @model_validator(mode="after")
    def _one(self) -> Self:
        if self.per_day and self.per_1000:
            raise ValueError("give a budget by the day or by 1,000 walkers, not both")
        return self


@dataclass(frozen=True)
class Walks:
    """Of one source, a row each."""

    peak: np.ndarray
    """-1 for a walk that was not judged."""
    abnormal: np.ndarray
    """By the operator's label: 1, 0, or NaN without one."""
    days: float


def read_walks(journal: Journal) -> dict[str, Walks]:
    """Leaves out those from before records had a `peak`."""
    rows: dict[str, list[tuple[float, float, float]]] = {}
    for source, time, peak, label in journal.db.execute(
        "SELECT source, json_extract(record, '$.time'), json_extract(record, '$.peak'), label"
        " FROM events JOIN walks USING (seq) WHERE kind = 'walk' AND json_type(record, '$.peak') IS NOT NULL"
    ):
        abnormal = math.nan if label is None else label != "normal"
        rows.setdefault(source, []).append(
            (datetime.fromisoformat(time).timestamp(), -1 if peak is None else peak, abnormal)
        )
    found = {}
    for source, own in rows.items():
        time_s, peaks, labels = np.array(own, float).T
        gaps_s = np.diff(np.sort(time_s))
        found[source] = Walks(peaks, labels, float(gaps_s[gaps_s < _OFF_S].sum() / 86400))
    return found


def calibrate(journal: Journal, config: Config, budget: Budget) -> dict[str, Any]:
    found, nobody = read_walks(journal), Walks(np.zeros(0), np.zeros(0), 0.0)
    sources = {}
    for name in [source.name for source in config.sources] or sorted(found):
        walks, current = found.get(name, nobody), config.threshold_of(name)
        chosen, note = choose(walks, budget)
        thresholds = sorted({*THRESHOLDS, *filter(None, [current, chosen])}) if len(walks.peak) else []
        sources[name] = {
            "walks": len(walks.peak),
            "judged": int(np.sum(walks.peak >= 0)),
            "days": round(walks.days, 2),
            "trial": config.on_trial(name),
            "current": current,
            "chosen": chosen,
            "note": note,
            "thresholds": [outcome(walks, threshold) for threshold in thresholds],
        }
    lines = [
        f'# in the [[sources]] named "{name}"\nthreshold = {source["chosen"]}\n'
        + "trial = false\n" * bool(source["trial"])
        for name, source in sources.items()
        if source["chosen"]
    ]
    return {"sources": sources, "config": "\n".join(lines)}


def outcome(walks: Walks, threshold: float) -> dict[str, Any]:
    """Each rate is [estimate, low, high], or None where it cannot be told."""
    alerts, count = walks.peak >= threshold, len(walks.peak)
    share = interval(int(alerts.sum()), count)
    labels = walks.abnormal[alerts & np.isfinite(walks.abnormal)]
    return {
        "threshold": threshold,
        "alerts": int(alerts.sum()),
        "per_1000": [1000 * each for each in share],
        "per_day": [each * count / walks.days for each in share] if walks.days >= 1 else None,
        "labelled": len(labels),
        "right": interval(int(labels.sum()), len(labels)) if len(labels) else None,
    }


def choose(walks: Walks, budget: Budget) -> tuple[float | None, str]:
    """The lowest threshold at which as many walks again would keep to the budget, and any remark."""
    count = len(walks.peak)
    if np.sum(walks.peak >= 0) < _FEWEST_WALKS:
        return None, f"Too few walks to tell: wait for {_FEWEST_WALKS} that were judged."
    if budget.per_day and walks.days < 1:
        return None, "Too few walks to tell a daily rate: wait until they span a day."
    share = budget.per_day * walks.days / count if budget.per_day else (budget.per_1000 or 0) / 1000
    if not share:
        return None, ""
    allowed = _most_alerts(count, math.floor(min(share, 1) * count))
    if allowed < 0:
        needed = math.ceil(_FEWEST_IN_BUDGET / max(share, 1e-12))
        return None, f"Too few walks to tell: so small a budget needs at least {needed:,}."
    threshold = _just_above(np.sort(walks.peak)[::-1][allowed], walks.peak)
    if threshold >= 1:
        return None, "No threshold meets this budget: the model is sure of more walks than it allows."
    if threshold > max(THRESHOLDS):
        return threshold, "This is close to the surest that the model gets, so plain limps may be missed."
    return threshold, ""


def _most_alerts(count: int, budget: int) -> int:
    """The most alerts among these walks with which as many more will keep to the budget; -1 if none do.

    The later walks exceed it if, of the highest `alerts + budget + 1` of all, at most `alerts` are earlier.
    """
    alerts = np.arange(min(budget + 1, count))
    exceeds = hypergeom.cdf(alerts, 2 * count, count, alerts + budget + 1)
    return int(np.sum(exceeds <= _TAIL)) - 1


def _just_above(peak: float, peaks: np.ndarray) -> float:
    """With no more decimals than it takes to keep the next peak above it."""
    following = peaks[peaks > peak].min(initial=1.0)
    for decimals in range(3, _PEAK_DECIMALS + 1):
        threshold = round(round(peak, decimals) + 10**-decimals * (round(peak, decimals) <= peak), decimals)
        if threshold < following:
            break
    return max(float(threshold), min(THRESHOLDS))


def interval(hits: int, count: int) -> list[float]:
    low = betaincinv(hits, count - hits + 1, _TAIL) if hits else 0.0
    high = betaincinv(hits + 1, count - hits, 1 - _TAIL) if hits < count else 1.0
    return [hits / count, float(low), float(high)]
