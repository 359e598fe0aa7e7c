"""A source's peaks as calibration needs them, from the journal's totals, in a time that does not grow."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gaitwatch.nodes.alert.counts import HOUR_S, JUDGED
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.summaries import NOT_JUDGED, PEAK_UNITS

_OFF_S = 4 * 86400
"""A longer gap between walks is taken for time switched off. A weekend is not."""
_DAY_S, _QUARTER_S = 86400, 900
_BANDED_FROM, _WIDEST_BAND = PEAK_UNITS // 2, PEAK_UNITS // 100
"""All lower peaks share one band; see `totals`."""
_ABNORMAL = "CASE label WHEN '' THEN -1 ELSE label != 'normal' END"
_SERIES = "source = :source AND model IN (SELECT value FROM json_each(:models))"


@dataclass(frozen=True)
class Walks:
    """Of one source. A row is one walk, or with `weights` that many alike."""

    peak: np.ndarray
    """-1 for a walk that was not judged."""
    abnormal: np.ndarray
    """By the operator's label: 1, 0, or NaN without one."""
    days: float
    weights: np.ndarray | None = None
    """A person alerts once. So a later walk of theirs also counts -1 at the peak of the one before."""
    lowest: float = 0.0
    """Walks that were only counted are known to lie below this threshold, and no more. Their peak is 0."""

    def count(self, rows: np.ndarray | slice = slice(None)) -> int:
        return len(self.peak[rows]) if self.weights is None else max(0, int(self.weights[rows].sum()))

    def highest(self, rank: int) -> float:
        """The peak that has `rank` alerts above it."""
        order = np.argsort(-self.peak, kind="stable")
        peaks = self.peak[order]
        alerts = np.arange(1, len(peaks) + 1) if self.weights is None else self.weights[order].cumsum()
        last_of_its_peak = np.append(peaks[1:] != peaks[:-1], True)
        return float(peaks[np.argmax((alerts > rank) & last_of_its_peak)])


class Series:
    """The walks of one source that some models judged, but for those from before records had a `peak`."""

    def __init__(self, journal: Journal, source: str, models: Collection[int]) -> None:
        self._db, self._models = journal.db, models
        self._keys = {"source": source, "models": json.dumps(list(models))}
        clock = self._rows(f"SELECT quarter, walks FROM by_clock WHERE {_SERIES}", 2).astype(int)
        kept = np.bincount(clock[:, 0], clock[:, 1], _DAY_S // _QUARTER_S)
        hours = self._rows(
            f"SELECT hour % 24, sum(walks), sum(walks * (reason != '{JUDGED}')), max(threshold)"
            f" FROM counts WHERE {_SERIES} GROUP BY 1",
            4,
        )
        by_hour = np.bincount(hours[:, 0].astype(int), hours[:, 1], _DAY_S // HOUR_S)
        by_quarter = kept + np.repeat(by_hour, HOUR_S // _QUARTER_S) * _QUARTER_S / HOUR_S
        self._count, self._days = round(by_quarter.sum()), _days(self._spells(), by_quarter)
        self._unjudged, self._lowest = hours[:, 2].sum(), float(hours[:, 3].max(initial=0))
        self._bands = self._peaks(f"SELECT band, {_ABNORMAL}, walks FROM by_peak WHERE {_SERIES}")

    def walks(self, exact_at: Collection[float] | None) -> Walks:
        """Peaks are rounded down to their bands, but for those around `exact_at`. With None, none is."""
        rows, edges = self._bands, np.append(np.unique(self._bands[:, 0]), 2 * PEAK_UNITS)
        ranges = set()
        for at in (round(threshold * PEAK_UNITS) for threshold in exact_at or ()):
            place = np.searchsorted(edges, at, "right")
            if (
                place
                and edges[place - 1] >= 0
                and (at < _BANDED_FROM or at - edges[place - 1] < _WIDEST_BAND)
            ):
                ranges.add((edges[place - 1], edges[place]))
        for low, high in [(NOT_JUDGED, edges[-1])] if exact_at is None else ranges:
            exact = [
                self._peaks(
                    f"SELECT {column}, {_ABNORMAL}, {weight} FROM summaries INDEXED BY summaries_by_{column}"
                    f" WHERE {_SERIES} AND {column} >= {low:.0f} AND {column} < {high:.0f}"
                )
                for column, weight in (("peak", 1), ("earlier", -1))
            ]
            rows = np.vstack([rows[(rows[:, 0] < low) | (rows[:, 0] >= high)], *exact])
        if self._unjudged:
            rows = np.vstack([rows, (NOT_JUDGED, math.nan, self._unjudged)])
        if without_peak := self._count - rows[:, 2].sum():  # a person's later walks, and counted ones
            rows = np.vstack([rows, (0, math.nan, without_peak)])
        peaks = np.where(rows[:, 0] < 0, -1, rows[:, 0] / PEAK_UNITS)
        return Walks(peaks, rows[:, 1], self._days, rows[:, 2], self._lowest)

    def _peaks(self, query: str) -> np.ndarray:
        rows = self._rows(query, 3)
        rows[rows[:, 1] < 0, 1] = math.nan
        return rows

    def _rows(self, query: str, width: int) -> np.ndarray:
        """Fetched as one text, since each row would give up Python's lock and wait to get it back."""
        columns = ", ".join(f"c{place}" for place in range(width))
        whole = f"WITH found ({columns}) AS ({query}) SELECT {_lists(width)} FROM found"
        return np.array(
            [json.loads(text) for text in self._db.execute(whole, self._keys).fetchone()], float
        ).T

    def _spells(self) -> list[tuple[float, float]]:
        """From the first walk to the last of each stretch in which the source was on."""
        spells, start_s = [], self._nearest("min", "time_s > ?", -math.inf)
        while start_s is not None:
            end_s = start_s
            while (later_s := self._nearest("max", "time_s < ?", end_s + _OFF_S) or end_s) > end_s:
                end_s = later_s
            spells.append((start_s, end_s))
            start_s = self._nearest("min", "time_s > ?", end_s)
        return spells

    def _nearest(self, end: str, condition: str, time_s: float) -> float | None:
        """Walks that were only counted are taken to fill their hour."""
        counted_s = f"hour * {HOUR_S} + {HOUR_S - 1 if end == 'max' else 0}"
        tables = (
            "summaries INDEXED BY summaries_by_series WHERE peak NOT NULL AND",
            f"(SELECT source, model, {counted_s} AS time_s FROM counts) WHERE",
        )
        found = [
            self._db.execute(
                f"SELECT {end}(time_s) FROM {table} source = ? AND model = ? AND {condition}",
                (self._keys["source"], model, time_s),
            ).fetchone()[0]
            for table in tables
            for model in self._models
        ]
        return {"min": min, "max": max}[end]((each for each in found if each is not None), default=None)


def models_by_source(journal: Journal) -> dict[str, dict[int, str]]:
    """The number of each model that has judged a source's walks, and its route and name."""
    found: dict[str, dict[int, str]] = {}
    query = """SELECT source, model, name FROM (
        SELECT source, model FROM by_clock UNION SELECT source, model FROM counts
    ) CROSS JOIN names ON number = model"""
    for source, number, name in journal.db.execute(query):
        found.setdefault(source, {})[number] = name
    return found


def _lists(width: int) -> str:
    return ", ".join(f"json_group_array(c{place})" for place in range(width))


def _days(spells: list[tuple[float, float]], by_quarter: np.ndarray) -> float:
    """How many days' worth of walks these are, at a site that may be empty at night.

    A day's walks are the sum, over its quarter hours, of the walks at that time of day over the number of
    times that it came round. So two days of 09:00 to 17:00 are two, in any time zone.
    """
    span = sum(end_s - start_s for start_s, end_s in spells) / _DAY_S
    if span < 1:
        return span

    def rounds(time_s: float, outward: int) -> np.ndarray:
        """A spell that begins or ends where the night does has the whole of that quarter hour."""
        days, quarter = divmod(time_s / _QUARTER_S, len(by_quarter))
        if not by_quarter[(int(quarter) + outward) % len(by_quarter)]:
            quarter = int(quarter) + (outward > 0)
        return days + np.clip(quarter - np.arange(len(by_quarter)), 0, 1)

    came = sum(rounds(end_s, 1) - rounds(start_s, -1) for start_s, end_s in spells)
    return float(by_quarter.sum() / np.sum(by_quarter / np.maximum(came, 1)))
