"""Solved gaits that ship with gaitwatch and need no optimiser.

    walk(find(Walker(limp=Limp("left")))).motion

`python -m gait.simulator.library` solves them again, which any change to the body or the costs calls for.
"""

from itertools import product
from typing import get_args

import numpy as np

from gaitwatch.gait.simulator.body import Body
from gaitwatch.gait.simulator.cycle import Cycle, Limp, LimpKind, Side, Walker
from gaitwatch.gait.simulator.stored import cycles, on_side_of, save

_HEIGHTS_M = (1.55, 1.95)

SPEEDS_MPS = (0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8)
LIMP_SPEEDS_MPS = (0.8, 1.0, 1.2)
SEVERITIES = (0.2, 0.4, 0.6, 0.8, 1.0)
PAPER_BODY = Body(1.84, 85.0)
PAPER_STEP_LENGTHS_M = {1.0: 0.56, 1.39: 0.717, 1.61: 0.804}
"""What the paper measured at each speed, in its Table I."""


def find(walker: Walker) -> Cycle | None:
    """The gait that was solved for exactly this walker, if there is one."""
    sided = (on_side_of(walker, cycle) for cycle in cycles())
    return next((cycle for cycle in sided if cycle.walker == walker), None)


def draw(rng: np.random.Generator, side: Side | None = None, least_severity: float = 0.0) -> Cycle:
    """A random shipped gait, normal or limping on `side`, scaled to a random height."""
    limps = [each for each in cycles() if each.walker.limp and each.walker.limp.severity >= least_severity]
    choices = limps if side else [each for each in cycles() if not each.walker.limp]
    height_m = round(rng.uniform(*_HEIGHTS_M), 2)
    cycle = choices[rng.integers(len(choices))]
    body = Body(height_m, round(cycle.walker.body.mass_kg * (height_m / cycle.walker.body.height_m) ** 2, 1))
    return on_side_of(Walker(limp=Limp(side) if side else None), cycle.scaled_to(body))


def _rebuild() -> None:
    from gaitwatch.gait.simulator.solve import solve  # it needs CasADi, which is optional

    walkers = [Walker(Body(), speed) for speed in SPEEDS_MPS]
    walkers += [Walker(PAPER_BODY, speed) for speed in PAPER_STEP_LENGTHS_M]
    solved = {walker: solve(walker, starts=[]) for walker in walkers}
    for speed, kind in product(LIMP_SPEEDS_MPS, get_args(LimpKind)):
        milder = solved[Walker(Body(), speed)]
        for severity in SEVERITIES:
            walker = Walker(Body(), speed, Limp("right", kind, severity))
            milder = solved[walker] = solve(walker, starts=[milder])
    save(solved.values())


if __name__ == "__main__":
    _rebuild()
