"""Varies hand-set parameters, and prints the figures that move. Nothing is written.

    run.py sweep                                  lists every parameter, with its value
    run.py sweep stride.min_swing_legs            halves it, and doubles it
    run.py sweep skeleton.max_jitter_legs=0.02,inf --parts skeletons cadence
    run.py sweep 'outline.max_*'                  each parameter that matches, in turn

A limit of 0 or inf switches its rule off. The shipped models are not retrained.
"""

import argparse
import dataclasses
import fnmatch
import multiprocessing
import os
import pkgutil
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from joblib import parallel_config
from threadpoolctl import threadpool_limits

from validation.figures import Figure

_ROOT = Path(__file__).parents[1]
_USUAL_PARTS = {
    "silhouette": ["masks", "outlines"],
    "outline": ["outlines"],
    "stride": ["skeletons", "heel_strikes", "patients_shipped"],
    "keypoint": ["patients_shipped"],
    "skeleton": ["skeletons", "heel_strikes"],
    "fusion": ["retimed", "pairs"],
}
_POSE_PARTS = ["tracking"]

Change = tuple[str, Any]
"""A parameter's name, and its value."""
Figures = dict[str, Figure]


def parameter_sets() -> dict[str, Any]:
    """Every dataclass instance in a `parameters` module of gait/, by its name in lower case."""
    sets = {}
    for file in sorted(_ROOT.glob("gait/**/parameters.py")):
        module = pkgutil.resolve_name(".".join(["gaitwatch", *file.relative_to(_ROOT).with_suffix("").parts]))
        for name, value in vars(module).items():
            if dataclasses.is_dataclass(type(value)):
                sets[name.lower()] = value
    return sets


def parameters() -> dict[str, Any]:
    sets = parameter_sets().items()
    return {f"{name}.{field}": value for name, each in sets for field, value in vars(each).items()}


def changes_in(request: str) -> Iterator[Change]:
    """For NAME or NAME=VALUE,VALUE. Raises ValueError for a name or a value that does not fit."""
    pattern, _, given = request.partition("=")
    known = parameters()
    if not (names := fnmatch.filter(known, pattern)):
        raise ValueError(f"there is no parameter {pattern}; `run.py sweep` lists them")
    for name in names:
        kind = type(known[name])
        if kind not in (int, float):
            raise ValueError(f"{name} is not one number; edit it, and use `run.py validate --check`")
        try:
            values = [*map(kind, given.split(","))] if given else [kind(known[name] * k) for k in (0.5, 2)]
        except ValueError:
            raise ValueError(f"{name} takes {'whole ' * (kind is int)}numbers, not {given}") from None
        yield from ((name, value) for value in values)


def measure_parts(parts: Sequence[str], data: Path) -> Figures:
    from validation.parts import PARTS

    return {f"{part} / {f.row} / {f.column}": f for part in parts for f in PARTS[part].measure(data)}


def _measure_with(change: Change | None, measure: Callable[..., Figures], *arguments: Any) -> Figures:
    """In a process of its own, which starts no others and keeps no results, so that the change holds."""
    os.environ.pop("GAITWATCH_CACHE", None)
    if change:
        group, field = change[0].split(".")
        object.__setattr__(parameter_sets()[group], field, change[1])
    with threadpool_limits(1), parallel_config("sequential"):
        return measure(*arguments)


def sweep(
    changes: Sequence[Change], jobs: int, measure: Callable[..., Figures], *arguments: Any
) -> Iterator[str]:
    """The lines of the report. A value that the code cannot run with is reported, and the rest go on."""
    shipped = parameters()
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        first, *runs = (pool.submit(_measure_with, each, measure, *arguments) for each in (None, *changes))
        before = first.result()
        for (name, value), run in zip(changes, runs, strict=True):
            title = f"{name} = {value:g} (shipped: {shipped[name]:g})"
            if error := run.exception():
                yield f"{title}: fails with {error!r}"
                continue
            after = run.result()
            moved = [key for key in before | after if _value(before.get(key)) != _value(after.get(key))]
            yield f"{title}: {len(moved)} of {len(before)} figures move"
            yield from (f"    {key}: {_value(before.get(key))} → {_value(after.get(key))}" for key in moved)


def _value(figure: Figure | None) -> str:
    return str(figure._replace(interval="")) if figure else "–"


def main(arguments: Sequence[str]) -> None:
    from gaitwatch.gait.pose.weights import MISSING, find_weights
    from validation.parts import PARTS

    parser = argparse.ArgumentParser(
        "run.py sweep", None, __doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("requests", nargs="*", metavar="NAME[=VALUE,...]")
    parser.add_argument("--parts", nargs="+", choices=PARTS, metavar="PART", help="by default, the stage's")
    parser.add_argument("--jobs", type=int, help="processes; by default one a core")
    given = parser.parse_args(arguments)
    if not given.requests:
        print("\n".join(f"{name} = {value}" for name, value in parameters().items()))
        return
    try:
        changes = [change for request in given.requests for change in changes_in(request)]
    except ValueError as error:
        parser.error(str(error))
    usual = (part for name, _ in changes for part in _USUAL_PARTS.get(name.split(".")[0], _POSE_PARTS))
    parts, data = given.parts or list(dict.fromkeys(usual)), os.environ.get("GAITWATCH_DATA")
    if not data or not Path(data).is_dir():
        parser.error("set GAITWATCH_DATA to the folder of real recordings (docs/datasets.md)")
    if any(PARTS[part].needs_pose for part in parts) and not find_weights():
        parser.error(MISSING)
    if given.jobs is not None and given.jobs < 1:
        parser.error("give --jobs of 1 or more")
    for line in sweep(changes, given.jobs, measure_parts, parts, Path(data)):
        print(line, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
