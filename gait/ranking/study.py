"""Ranks every parameter of a set of strides, on all cores."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.ranking.hmm import STATES, Method
from gaitwatch.gait.ranking.statistic import HmmStatistic, classical_f, shuffled_groups
from gaitwatch.gait.ranking.strides import Stride
from gaitwatch.gait.ranking.units import Units, to_degrees

RATE_HZ = 60.0
Progress = Callable[[str, int, int], None]
"""Told the stage, how much of it is done, and how much there is."""

_STATES_RANGE = (2, 60)
_UNTIMED_SAMPLES = (45, 120)
"""Strides of unknown duration are resampled, all alike, if their median length lies outside this range."""
_MOST_MISSING = 0.2
_CONSTANT = 1e-12
_TIE = 1e-9


@dataclass(frozen=True)
class Options:
    method: Method = "anchored"
    states: int = STATES
    units: Units = "auto"
    permutations: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, choices in (("method", get_args(Method)), ("units", get_args(Units))):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} is {getattr(self, name)!r}; use {', '.join(choices)}")
        if not _STATES_RANGE[0] <= self.states <= _STATES_RANGE[1]:
            raise InputError(f"states is {self.states}; give {_STATES_RANGE[0]} to {_STATES_RANGE[1]}")
        if min(self.permutations, self.seed) < 0:
            raise InputError("permutations or seed is negative; give 0 or more")


DEFAULTS = Options()


@dataclass(frozen=True)
class GroupCurves:
    """In the parameter's own unit, and in the samples that the HMMs saw."""

    durations: np.ndarray
    means: np.ndarray
    """Both by state: the stepped mean curve of Eq. 8."""
    strides: list[np.ndarray]

    def smoothed(self, points: int = 101) -> tuple[np.ndarray, np.ndarray]:
        """A cubic through the centres of the states, of the kind that does not overshoot."""
        from scipy.interpolate import PchipInterpolator

        centres = np.cumsum(self.durations) - self.durations / 2
        if len(centres) == 1:
            return np.linspace(0, self.durations[0], points), np.full(points, self.means[0])
        samples = np.linspace(centres[0], centres[-1], points)
        return samples, PchipInterpolator(centres, self.means)(samples)


@dataclass
class Ranked:
    parameter: str
    f: float
    classical: dict[str, float | None]
    scale: Units
    outliers: int
    groups: dict[str, GroupCurves]
    null: np.ndarray
    """F under each permutation."""
    significance: dict[str, float] = field(default_factory=dict)

    def record(self) -> dict[str, Any]:
        return {
            "parameter": self.parameter,
            "f": self.f,
            **self.significance,
            **{f"f_{name}": value for name, value in self.classical.items()},
            "scale": self.scale,
            "strides": sum(len(group.strides) for group in self.groups.values()),
            "outliers": self.outliers,
        }


@dataclass(frozen=True)
class Ranking:
    ranked: list[Ranked]
    """Best first."""
    subjects: dict[str, int]
    """How many each group has."""
    timed: bool
    """Whether samples are 1 / `RATE_HZ` apart."""
    notes: list[str]
    """What was left out or filled in."""


def rank_strides(
    strides: Sequence[Stride],
    options: Options = DEFAULTS,
    progress: Progress | None = None,
) -> Ranking:
    study = _Study(strides, options)
    names = list(dict.fromkeys(name for stride in strides for name in stride.curves))
    ranked, notes = [], []
    pool = ThreadPoolExecutor(os.cpu_count())  # the kernels release the interpreter
    try:
        for done, (result, note) in enumerate(pool.map(study.rank, names), start=1):
            ranked += [result] if result else []
            notes += [note] if note else []
            if progress:
                progress("Ranking", done, len(names))
    finally:
        study.stopped = True
        pool.shutdown(cancel_futures=True)
    if not ranked:
        raise InputError(f"no parameter can be ranked ({'; '.join(notes[:3])}); give curves that vary")
    if options.permutations:
        largest = np.max([each.null for each in ranked], axis=0)
        for each in ranked:
            each.significance = {"p": _p_value(each.f, each.null), "p_adjusted": _p_value(each.f, largest)}
    return Ranking(sorted(ranked, key=lambda each: -each.f), study.sizes, study.timed, notes)


def _p_value(observed: float, null: np.ndarray) -> float:
    return float((1 + np.sum(null >= observed * (1 - _TIE))) / (1 + len(null)))


def _resampled(curve: np.ndarray, samples: int) -> np.ndarray:
    return np.interp(np.linspace(0, 1, samples), np.linspace(0, 1, len(curve)), curve)


def _filled(curve: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(curve))
    return np.interp(np.arange(len(curve)), known, curve[known])


class _Study:
    def __init__(self, strides: Sequence[Stride], options: Options) -> None:
        self._cells: dict[tuple[str, str], list[Stride]] = {}
        for stride in strides:
            self._cells.setdefault((stride.subject, stride.group), []).append(stride)
        self._cells = dict(sorted(self._cells.items()))
        self.sizes = dict(Counter(group for _, group in self._cells))
        if len(self.sizes) < 2:
            found = f"only {next(iter(self.sizes))!r} has" if self.sizes else "no group has"
            raise InputError(f"ranking needs two groups or more, and {found} strides; add one, or see --by")
        if alone := [group for group, size in self.sizes.items() if size < 2]:
            raise InputError(
                f"the group {alone[0]!r} has strides of one subject only, so its spread is unknown; "
                "add subjects, or choose groups with --only"
            )
        subjects, self._groups = np.array(list(self._cells)).T
        rng = np.random.default_rng(options.seed)
        self._shuffles = [shuffled_groups(subjects, self._groups, rng) for _ in range(options.permutations)]
        self._options, self.stopped = options, False
        self.timed = all(stride.duration_s for stride in strides)
        usual = np.median([len(curve) for stride in strides for curve in stride.curves.values()])
        self._stretch = np.clip(usual, *_UNTIMED_SAMPLES) / usual

    def rank(self, name: str) -> tuple[Ranked | None, str | None]:
        """The parameter's result if it has one, and what the user should know."""
        usable = [
            [
                each
                for each in cell
                if name in each.curves and np.isnan(each.curves[name]).mean() <= _MOST_MISSING
            ]
            for cell in self._cells.values()
        ]
        present = np.array([bool(cell) for cell in usable])
        groups, cells = self._groups[present], [cell for cell in usable if cell]
        if not cells:
            return None, f"{name} is left out: its values are missing or are not numbers"
        if thin := [group for group in self.sizes if np.sum(groups == group) < 2]:
            return None, f"{name} is left out: missing values leave {thin[0]!r} fewer than two subjects"
        raw = [[_filled(stride.curves[name]) for stride in cell] for cell in cells]
        values = np.concatenate([curve for cell in raw for curve in cell])
        if np.ptp(values) <= _CONSTANT * np.abs(values).max():
            return None, f"{name} is left out: it is constant"
        if all(np.ptp(curve) == 0 for cell in raw for curve in cell):
            return None, f"{name} is left out: it is constant within every stride"

        factor, scale = to_degrees(name, values, self._options.units)
        scaled = [
            [
                _resampled(curve, self._samples(stride, curve)) * factor
                for stride, curve in zip(*pair, strict=True)
            ]
            for pair in zip(cells, raw, strict=True)
        ]
        statistic = HmmStatistic(scaled, self._options.states, self._options.method)
        f, hmms = statistic.evaluate(groups)
        shown = {}
        for group, hmm in hmms.items():
            curves = [curve for member in np.flatnonzero(groups == group) for curve in scaled[member]]
            durations, means = hmm.mean_curve(curves)
            shown[group] = GroupCurves(durations, means / factor, [curve / factor for curve in curves])
        null = np.array([statistic.evaluate(each[present])[0] for each in self._shuffles if not self.stopped])
        result = Ranked(name, f, classical_f(raw, groups), scale, statistic.outliers, shown, null)
        return result, self._missing_note(name, cells)

    def _samples(self, stride: Stride, curve: np.ndarray) -> int:
        samples = (
            stride.duration_s * RATE_HZ + 1
            if self.timed and stride.duration_s
            else len(curve) * self._stretch
        )
        return max(round(samples), self._options.states)

    def _missing_note(self, name: str, cells: list[list[Stride]]) -> str | None:
        dropped = sum(map(len, self._cells.values())) - sum(map(len, cells))
        filled = sum(int(np.isnan(stride.curves[name]).sum()) for cell in cells for stride in cell)
        if not (dropped or filled):
            return None
        return f"{name} has missing values: {filled} filled in by interpolation, {dropped} strides left out"
