"""Measures how right gaitwatch is, and rewrites those parts of docs/accuracy.csv and its page of tables.

GAITWATCH_DATA names the recordings. GAITWATCH_CACHE may name a folder that keeps rendered scenes and
training walks for the next run.
"""

import argparse
import os
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

from gaitwatch.gait.pose.weights import MISSING, find_weights
from validation import gate, table
from validation.figures import Figure
from validation.parts import PARTS, Part


def renew(names: Sequence[str], parts: Mapping[str, Part], data: Path, file: Path) -> None:
    for name in names:
        figures = _measured(name, parts[name], data)
        for failure in gate.failures(table.read(file).get(name, figures), figures):
            print(f"Note: {name}: {failure}")
        table.write(file, table.read(file) | {name: figures}, parts)


def check(names: Sequence[str], parts: Mapping[str, Part], data: Path, file: Path) -> list[str]:
    committed = table.read(file)
    return [
        f"{name}: {failure}"
        for name in names
        for failure in gate.failures(committed.get(name, []), _measured(name, parts[name], data))
    ]


def _measured(name: str, part: Part, data: Path) -> list[Figure]:
    began_s = time.monotonic()
    with threadpool_limits(1):  # the order of a sum, and so a fitted model, depends on the threads
        figures = list(part.measure(data))
    print(table.shown(name, part, figures), end="\n\n", flush=True)
    print(f"{name} took {time.monotonic() - began_s:.0f} s\n", file=sys.stderr)
    return figures


def main(arguments: Sequence[str], parts: Mapping[str, Part] = PARTS, file: Path = table.FILE) -> int:
    parser = argparse.ArgumentParser(prog="run.py validate", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument(
        "--check",
        action="store_true",
        help="write nothing, and fail if a figure is worse than the table's; by default of CI's parts",
    )
    given = parser.parse_args(arguments)
    names = given.parts or [name for name, part in parts.items() if part.in_ci or not given.check]
    if unknown := [name for name in names if name not in parts]:
        parser.error(f"there is no part {unknown[0]}; choose from {', '.join(parts)}")
    data = Path(os.environ.get("GAITWATCH_DATA", ""))
    if not os.environ.get("GAITWATCH_DATA") or not data.is_dir():
        parser.error("set GAITWATCH_DATA to the folder of real recordings (docs/datasets.md)")
    if any(parts[name].needs_pose for name in names) and not find_weights():
        parser.error(MISSING)
    if not given.check:
        renew(names, parts, data, file)
        return 0
    failed = check(names, parts, data, file)
    print("\n".join(f"FAILED {failure}" for failure in failed) or f"No figure is worse than in {file.name}.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
