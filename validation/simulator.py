"""The simulator's figures: `python -m benchmarks.simulator paper [PLOT]`, `... grid` or `... limps`."""

import sys
import time
from itertools import product
from pathlib import Path

import numpy as np

from gaitwatch.gait.simulator.body import ANGLES, Body, Sex
from gaitwatch.gait.simulator.cycle import Cycle, Limp, LimpKind, Walker
from gaitwatch.gait.simulator.library import PAPER_BODY, PAPER_STEP_LENGTHS_M
from gaitwatch.gait.simulator.methods import DEFAULT_METHOD, METHODS
from gaitwatch.gait.simulator.plots import plot_profiles
from gaitwatch.gait.simulator.solve import NoWalkError, solve
from gaitwatch.gait.simulator.variables import simulated_profile

SEXES: tuple[Sex, ...] = ("male", "female")
KINDS: tuple[LimpKind, ...] = ("antalgic", "stiff_knee")


def timed_solve(walker: Walker, method: str = DEFAULT_METHOD) -> tuple[Cycle | None, float]:
    start_s = time.process_time()
    try:
        cycle = solve(walker, METHODS[method])
    except NoWalkError as error:
        print(f"failed: {walker}: {error}", flush=True)
        cycle = None
    return cycle, time.process_time() - start_s


def paper(plot: str | None = None) -> None:
    """Table I, by both methods, and the arms without the bound on yaw."""
    for method in METHODS:
        profiles, errors = {}, []
        for speed_mps, measured_m in PAPER_STEP_LENGTHS_M.items():
            cycle, cpu_s = timed_solve(Walker(PAPER_BODY, speed_mps), method)
            if cycle:
                profile = profiles[f"{speed_mps} m/s"] = simulated_profile(cycle)
                errors.append(abs(profile.figures["step_length_m"] / measured_m - 1))
                print(method, f"{cpu_s:.1f} s", *(f"{k}={v:.3g}" for k, v in profile.figures.items()))
        print(f"{method}: mean error of step length {np.mean(errors):.1%} over {len(errors)} speeds")
        if plot and method == DEFAULT_METHOD:
            plot_profiles(profiles, Path(plot))
    for zero_yaw in (True, False):
        (step,) = solve(Walker(PAPER_BODY, 1.39), zero_yaw=zero_yaw).steps
        start, end = np.degrees(step.control_rad[[0, -1], ANGLES.index("stance_shoulder_flexion")])
        print(f"{zero_yaw=}: while a leg goes back, its arm comes forward by {end - start:.1f}°")


def grid() -> None:
    bodies = product((1.5, 1.67, 1.83, 2.0), (50.0, 80.0, 110.0), SEXES)
    summarise([Walker(Body(*body), speed) for body, speed in product(bodies, (0.6, 0.9, 1.2, 1.5, 1.8))])


def limps() -> None:
    """Random bodies, speeds and severities over the same ranges."""
    rng = np.random.default_rng(0)
    walkers = []
    for _, sex, kind in product(range(8), SEXES, KINDS):
        height_m, mass_kg, speed_mps, severity = (
            rng.uniform((1.5, 50, 0.6, 0.1), (2, 110, 1.8, 1)).round(2).tolist()
        )
        walkers.append(Walker(Body(height_m, mass_kg, sex), speed_mps, Limp("left", kind, severity)))
    summarise(walkers)


def summarise(walkers: list[Walker]) -> None:
    cycles, times_s = zip(*map(timed_solve, walkers), strict=True)
    solved = sum(cycle is not None for cycle in cycles)
    print(
        f"{solved} of {len(walkers)} solved; CPU median {np.median(times_s):.1f} s, most {max(times_s):.1f} s"
    )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["paper", *plot]:
            paper(*plot)
        case ["grid"]:
            grid()
        case ["limps"]:
            limps()
        case _:
            sys.exit(__doc__)
