"""Solved gaits that ship with gaitwatch and need no optimiser.

    walk(find(Walker(limp=Limp("left")))).motion

`python -m gait.simulator.library` solves them again, which any change to the model or its weights calls for.
"""

import json
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import get_args

import numpy as np

from gaitwatch.gait.simulator.body import Body
from gaitwatch.gait.simulator.cycle import Cycle, Limp, LimpKind, Side, Walker

_FILE = Path(__file__).parent / "data" / "library.json"
_FORMAT = 1
_HEIGHTS_M = (1.55, 1.95)

SPEEDS_MPS = (0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8)
LIMP_SPEEDS_MPS = (0.8, 1.0, 1.2)
SEVERITIES = (0.2, 0.4, 0.6, 0.8, 1.0)
PAPER_BODY = Body(1.84, 85.0)
PAPER_STEP_LENGTHS_M = {1.0: 0.56, 1.39: 0.717, 1.61: 0.804}
"""What the paper measured at each speed, in its Table I."""


@cache
def cycles() -> tuple[Cycle, ...]:
    """Every shipped gait. The limps are on the right; `find` gives either side."""
    return tuple(Cycle.from_dict(stored) for stored in json.loads(_FILE.read_bytes())["cycles"])


def nearest(walker: Walker) -> Cycle:
    """The most similar gait, scaled to the walker's body and limping on the walker's side.

    Speed and severity stay the library's. Scaling keeps every constraint but the bounds on yaw, which are in
    N·m whatever the body.
    """

    def distance(cycle: Cycle) -> float:
        ours, theirs = walker.limp, cycle.walker.limp
        slower = abs(walker.relative_speed - cycle.walker.relative_speed)
        return slower + (abs(ours.severity - theirs.severity) / 2 if ours and theirs else 0.0)

    alike = [cycle for cycle in cycles() if _kind(cycle.walker) == _kind(walker)]
    return _on_side_of(walker, min(alike, key=distance).scaled_to(walker.body))


def find(walker: Walker) -> Cycle | None:
    """The gait that was solved for exactly this walker, if there is one."""
    sided = (_on_side_of(walker, cycle) for cycle in cycles())
    return next((cycle for cycle in sided if cycle.walker == walker), None)


def draw(rng: np.random.Generator, side: Side | None = None, least_severity: float = 0.0) -> Cycle:
    """A random shipped gait, normal or limping on `side`, scaled to a random height."""
    limps = [each for each in cycles() if each.walker.limp and each.walker.limp.severity >= least_severity]
    choices = limps if side else [each for each in cycles() if not each.walker.limp]
    height_m = round(rng.uniform(*_HEIGHTS_M), 2)
    cycle = choices[rng.integers(len(choices))]
    body = Body(height_m, round(cycle.walker.body.mass_kg * (height_m / cycle.walker.body.height_m) ** 2, 1))
    return _on_side_of(Walker(limp=Limp(side) if side else None), cycle.scaled_to(body))


def _kind(walker: Walker) -> LimpKind | None:
    return walker.limp.kind if walker.limp else None


def _on_side_of(walker: Walker, cycle: Cycle) -> Cycle:
    if not (walker.limp and cycle.walker.limp):
        return cycle
    return replace(
        cycle, walker=replace(cycle.walker, limp=replace(cycle.walker.limp, side=walker.limp.side))
    )


def _rebuild() -> None:
    from gaitwatch.gait.simulator.solve import solve

    walkers = [Walker(Body(), speed) for speed in SPEEDS_MPS]
    walkers += [Walker(PAPER_BODY, speed) for speed in PAPER_STEP_LENGTHS_M]
    solved = {walker: solve(walker, starts=[]) for walker in walkers}
    for speed, kind in product(LIMP_SPEEDS_MPS, get_args(LimpKind)):
        milder = solved[Walker(Body(), speed)]
        for severity in SEVERITIES:
            walker = Walker(Body(), speed, Limp("right", kind, severity))
            milder = solved[walker] = solve(walker, starts=[milder])
    lines = ",\n".join(json.dumps(cycle.to_dict(), separators=(",", ":")) for cycle in solved.values())
    _FILE.write_text(f'{{"format":{_FORMAT},"cycles":[\n{lines}\n]}}\n', encoding="utf-8")


if __name__ == "__main__":
    _rebuild()
