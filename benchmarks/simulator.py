"""The CPU that a solve takes: `python -m benchmarks.simulator`. Given a file, draws the manual's plot."""

import sys
import time
from pathlib import Path

import numpy as np

from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.library import PAPER_BODY, PAPER_STEP_LENGTHS_M
from gaitwatch.gait.simulator.plots import plot_profiles
from gaitwatch.gait.simulator.solve import solve
from gaitwatch.gait.simulator.variables import simulated_profile
from validation.simulator import cycle_of, grid, limps


def cpu_s(walker: Walker) -> float:
    start_s = time.process_time()
    cycle_of(walker)
    return time.process_time() - start_s


def plot(file: Path) -> None:
    cycles = {f"{speed} m/s": solve(Walker(PAPER_BODY, speed)) for speed in PAPER_STEP_LENGTHS_M}
    plot_profiles({name: simulated_profile(cycle) for name, cycle in cycles.items()}, file)


if __name__ == "__main__":
    if sys.argv[1:]:
        plot(Path(sys.argv[1]))
    else:
        for name, walkers in {"normal": grid(), "limping": limps()}.items():
            times_s = [cpu_s(walker) for walker in walkers]
            print(
                f"{len(walkers)} {name} walkers: median {np.median(times_s):.1f} s, most {max(times_s):.1f} s"
            )
