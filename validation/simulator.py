"""The simulator against its paper's measurements, and the range of walkers that it can solve."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.simulator.body import Body, Sex
from gaitwatch.gait.simulator.cycle import Cycle, Limp, LimpKind, Walker
from gaitwatch.gait.simulator.library import PAPER_BODY, PAPER_STEP_LENGTHS_M
from gaitwatch.gait.simulator.methods import DEFAULT_METHOD, METHODS
from gaitwatch.gait.simulator.solve import NoWalkError, solve
from gaitwatch.gait.simulator.variables import simulated_profile
from validation.figures import Figure, amount, count

SEXES: tuple[Sex, ...] = ("male", "female")
KINDS: tuple[LimpKind, ...] = ("antalgic", "stiff_knee")


def cycle_of(walker: Walker, method: str = DEFAULT_METHOD) -> Cycle | None:
    try:
        return solve(walker, METHODS[method])
    except NoWalkError:
        return None


def against_paper(_data: Path) -> Iterator[Figure]:
    """Table I, by both methods."""
    for method in METHODS:
        errors = []
        for speed_mps, measured_m in PAPER_STEP_LENGTHS_M.items():
            cycle = cycle_of(Walker(PAPER_BODY, speed_mps), method)
            step_m = simulated_profile(cycle).figures["step_length_m"] if cycle else np.nan
            errors.append(abs(step_m / measured_m - 1))
            yield amount(f"`{method}`", f"{speed_mps} m/s: {100 * measured_m:.1f} cm", 100 * step_m, "", 1)
        yield amount(f"`{method}`", "Mean error, %", 100 * np.mean(errors), "lower", 1)


def grid() -> list[Walker]:
    bodies = product((1.5, 1.67, 1.83, 2.0), (50.0, 80.0, 110.0), SEXES)
    return [Walker(Body(*body), speed) for body, speed in product(bodies, (0.6, 0.9, 1.2, 1.5, 1.8))]


def limps() -> list[Walker]:
    """Random bodies, speeds and severities over the same ranges."""
    rng = np.random.default_rng(0)
    walkers = []
    for _, sex, kind in product(range(8), SEXES, KINDS):
        height_m, mass_kg, speed_mps, severity = (
            rng.uniform((1.5, 50, 0.6, 0.1), (2, 110, 1.8, 1)).round(2).tolist()
        )
        walkers.append(Walker(Body(height_m, mass_kg, sex), speed_mps, Limp("left", kind, severity)))
    return walkers


def solved(_data: Path) -> Iterator[Figure]:
    for row, walkers in {"A grid of normal walkers": grid(), "Random limpers": limps()}.items():
        yield count(row, "Solved", Parallel(-1)(map(delayed(cycle_of), walkers)), "higher")
