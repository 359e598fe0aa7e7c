"""From a table of labelled files or ready curves to the ranking of its parameters."""

import logging
from collections.abc import Collection
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_labels, read_rows
from gaitwatch.gait.ranking.hmm import STATES, Method
from gaitwatch.gait.ranking.strides import Stride, curve_strides, plain_name, strides_of
from gaitwatch.gait.ranking.study import Options, Progress, Ranked, Ranking, rank_strides
from gaitwatch.gait.ranking.units import Units

_log = logging.getLogger(__name__)

_TITLE_ROWS = 20
_FPS_RANGE = (1, 10_000)


def rank(
    table: Path | str,
    *,
    by: str | None = None,
    only: Collection[str] = (),
    method: Method = "anchored",
    permutations: int = 0,
    states: int = STATES,
    units: Units = "auto",
    fps: float | None = None,
    seed: int = 0,
) -> list[dict[str, Any]]:
    """What separates the groups of a table, best first: `{"parameter": "right_knee_flexion", "f": 7.1, ...}`.

    The arguments and fields are those of `gaitwatch rank --json`. What is left out is logged as a warning.
    Raises InputError for bad input.
    """
    ranking = rank_table(Path(table), by, only, fps, Options(method, states, units, permutations, seed))
    return [with_curves(each) for each in ranking.ranked]


def with_curves(ranked: Ranked) -> dict[str, Any]:
    curves = {}
    for name, group in ranked.groups.items():
        samples, values = group.smoothed()
        curves[name] = {"sample": samples.round(2).tolist(), "value": [float(f"{v:.5g}") for v in values]}
    return {**ranked.record(), "curves": curves}


def rank_table(
    table: Path,
    by: str | None,
    only: Collection[str],
    fps: float | None,
    options: Options,
    progress: Progress | None = None,
) -> Ranking:
    if fps is not None and not _FPS_RANGE[0] <= fps <= _FPS_RANGE[1]:
        raise InputError(f"fps is {fps:g}; give {_FPS_RANGE[0]} to {_FPS_RANGE[1]}")
    wanted = {name.strip().casefold() for name in ([only] if isinstance(only, str) else only)}
    rows = read_rows(table)
    if any("path" in map(plain_name, row) for row in rows[:_TITLE_ROWS]):
        strides, notes = _file_strides(table, plain_name(by or "label"), wanted, fps, progress)
    else:
        strides, notes = curve_strides(table, rows, plain_name(by or "condition"), fps), []
        chosen = _chosen(table, {stride.group for stride in strides}, wanted)
        strides = [stride for stride in strides if stride.group in chosen]
    for note in notes:
        _log.warning(note)
    try:
        ranking = rank_strides(strides, options, progress)
    except InputError as error:
        raise InputError(f"{table}: {error}") from None
    for note in ranking.notes:
        _log.warning(note)
    ranking.notes[:0] = notes
    return ranking


def _chosen(table: Path, groups: set[str], wanted: set[str]) -> set[str]:
    if unknown := wanted - groups:
        raise InputError(f"{table}: has no group {min(unknown)!r}; choose among {', '.join(sorted(groups))}")
    chosen = wanted or groups
    if len(chosen) < 2:
        found = f"only the group {min(chosen)!r}" if chosen else "no group"
        raise InputError(f"{table}: gives {found}, and ranking compares two or more; add one, or see --by")
    return chosen


def _file_strides(
    table: Path, by: str, wanted: set[str], fps: float | None, progress: Progress | None
) -> tuple[list[Stride], list[str]]:
    from joblib import Parallel, delayed

    files = read_labels(table, gaits=False)
    columns = {plain_name(name): name for name in files[0].columns}
    if by not in columns:
        raise InputError(f"{table}: has no column {by!r} to group by; give --by one of {', '.join(columns)}")
    groups = [(by == "label" and file.label) or file.columns[columns[by]].casefold() for file in files]
    chosen = _chosen(table, set(groups) - {""}, wanted)
    jobs = [
        (file.path, file.subject, group) for file, group in zip(files, groups, strict=True) if group in chosen
    ]
    found = []
    for strides in Parallel(n_jobs=-1, return_as="generator")(delayed(_read)(*job, fps) for job in jobs):
        found.append(strides)
        if progress:
            progress("Reading", len(found), len(jobs))
    notes = []
    if empty := [job[0].name for job, strides in zip(jobs, found, strict=True) if not strides]:
        notes.append(f"{len(empty)} of {len(jobs)} files hold no whole stride, such as {empty[0]}")
    if not wanted and (blank := groups.count("")):
        notes.append(f"{blank} files are left out because their {by} is empty")
    strides = [stride for each in found for stride in each]
    if lost := chosen - {stride.group for stride in strides}:
        raise InputError(f"{table}: no file of {min(lost)!r} holds a whole stride; see `gaitwatch analyze`")
    return strides, notes


def _read(path: Path, subject: str, group: str, fps: float | None) -> list[Stride]:
    from gaitwatch.judge.analysis import gather_evidence

    return strides_of(gather_evidence(path, fps), subject, group)
