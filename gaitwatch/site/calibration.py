"""What each alert threshold would have given at a site, going by its own walks.

A walk alerts at any threshold up to its `peak`. Intervals are Clopper and Pearson's, at 95%, and take walks
to be independent.
"""

import bisect
import math
from collections import Counter
from functools import cache, lru_cache
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator
from scipy.special import betaincinv
from scipy.stats import hypergeom

from gaitwatch.gait.evidence import Route
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning
from gaitwatch.nodes.contract.settings import Config, ModelSettings
from gaitwatch.site.peaks import Series, Walks, models_by_source

THRESHOLDS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999)
_TAIL = 0.025
_PEAK_DECIMALS = 8
_FEWEST_IN_BUDGET = 5
"""With a budget of fewer alerts than this in all the walks, even none so far promises nothing."""
_FEWEST_WALKS = 100
_RECENT_WALKS = 20
_TOO_LOOSE = (
    "This budget is looser than any threshold needs. At 0.5 a walk alerts as soon as it is as likely abnormal"
    " as not. For fewer false alerts, keep a higher threshold, or give a smaller budget."
)
_ONLY_COUNTED = (
    "Walks that did not alert were only counted, so nothing can be told of thresholds below {}."
    ' That needs journal.keep = "all", or a trial at a lower threshold.'
)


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


def calibrate(journal: Journal, config: Config, budget: Budget) -> dict[str, Any]:
    found = models_by_source(journal)
    sources = {
        name: _calibrated(journal, config, budget, name, found.get(name, {}))
        for name in [source.name for source in config.sources] or sorted(found)
    }
    lines = [
        f'# in the [[sources]] named "{name}"\nthreshold = {source["chosen"]}\n'
        + "trial = false\n" * bool(source["trial"])
        for name, source in sources.items()
        if source["chosen"]
    ]
    return {"sources": sources, "config": "\n".join(lines)}


def _calibrated(
    journal: Journal, config: Config, budget: Budget, name: str, models: dict[int, str]
) -> dict[str, Any]:
    learning = Learning(journal, config)
    in_use = {
        number for number, model in models.items() if learning.judged_by_current(model.split(" ", 1)[1])
    }
    series = Series(journal, name, in_use or models)
    current = config.threshold_of(name) or _model_threshold(journal, config, name)
    exact_at = [current] if current else []
    walks = series.walks(exact_at)
    if (allowed := _allowed(walks, budget)[0]) is not None:
        walks = series.walks([*exact_at, max(walks.highest(allowed), min(THRESHOLDS))])
    chosen, note = choose(walks, budget)
    if chosen and current and chosen < current and not note:
        note = f"This is below the present {current}, so more of the alerts will be false."
    if models and not in_use:
        note = f"Another model judged these walks, so this may not hold for the present one. {note}".strip()
    if walks.lowest > min(THRESHOLDS):
        note = f"{note} {_ONLY_COUNTED.format(walks.lowest)}".strip()
    wanted = {*THRESHOLDS, *filter(None, [current, chosen, walks.lowest])} if walks.count() else set()
    thresholds = sorted(threshold for threshold in wanted if threshold >= walks.lowest)
    return {
        "walks": walks.count(),
        "judged": walks.count(walks.peak >= 0),
        "days": round(walks.days, 2),
        "trial": config.on_trial(name),
        "current": current,
        "chosen": chosen,
        "lowest": walks.lowest or None,
        "note": note,
        "thresholds": [outcome(walks, threshold) for threshold in thresholds],
    }


def _model_threshold(journal: Journal, config: Config, source: str) -> float | None:
    """A camera's model has one for walks with joints and one for the rest. Gives the one most used."""
    query = (
        "SELECT json_extract(record, '$.route'), json_extract(record, '$.threshold') FROM events"
        " WHERE kind = 'walk' AND source = ? ORDER BY seq DESC LIMIT ?"
    )
    recent = journal.db.execute(query, (source, _RECENT_WALKS)).fetchall()
    if not recent:
        return None
    own, used = _own_thresholds(config.models, recent[0][0]), Counter(threshold for _, threshold in recent)
    return max(own, key=used.__getitem__)


@cache
def _own_thresholds(settings: ModelSettings, route: Route) -> list[float]:
    model = settings.load(route)
    return [each.alert_threshold for each in (getattr(model, "joints", None), model) if each]


def outcome(walks: Walks, threshold: float) -> dict[str, Any]:
    """Each rate is [estimate, low, high], or None where it cannot be told."""
    reached, count = walks.peak >= threshold, walks.count()
    alerts = min(walks.count(reached), count)
    right, wrong = (walks.count(reached & (walks.abnormal == label)) for label in (1, 0))
    share = interval(alerts, count)
    return {
        "threshold": threshold,
        "alerts": alerts,
        "per_1000": [1000 * each for each in share],
        "per_day": [each * count / walks.days for each in share] if walks.days >= 1 else None,
        "labelled": right + wrong,
        "right": interval(right, right + wrong) if right + wrong else None,
    }


def choose(walks: Walks, budget: Budget) -> tuple[float | None, str]:
    """The lowest threshold at which as many walks again would keep to the budget, and any remark."""
    allowed, why_not = _allowed(walks, budget)
    if allowed is None:
        return None, why_not
    threshold = _just_above(walks.highest(allowed), walks.peak)
    if threshold < walks.lowest:
        return walks.lowest, ""
    if threshold >= 1:
        return None, "No threshold meets this budget: the model is sure of more walks than it allows."
    if threshold > max(THRESHOLDS):
        return threshold, "This is close to the surest that the model gets, so plain limps may be missed."
    if threshold == min(THRESHOLDS):
        return threshold, _TOO_LOOSE
    return threshold, ""


def _allowed(walks: Walks, budget: Budget) -> tuple[int | None, str]:
    """How many of these walks may alert, or why that cannot be told."""
    count = walks.count()
    if walks.count(walks.peak >= 0) < _FEWEST_WALKS:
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
    return allowed, ""


@lru_cache(maxsize=64)
def _most_alerts(count: int, budget: int) -> int:
    """The most alerts among these walks with which as many more will keep to the budget; -1 if none do.

    The later walks exceed it if, of the highest `alerts + budget + 1` of all, at most `alerts` are earlier.
    """

    def is_too_many(alerts: int) -> bool:
        return hypergeom.cdf(alerts, 2 * count, count, alerts + budget + 1) > _TAIL

    return bisect.bisect_left(range(min(budget + 1, count)), True, key=is_too_many) - 1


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
