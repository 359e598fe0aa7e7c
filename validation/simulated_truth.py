"""The shipped models and measures against the simulator's truth: `python -m benchmarks.simulated_truth`.

Every library gait, at random heights and on either side, as a noisy skeleton and through random cameras.
With `fresh`, gaits solved for random bodies and speeds take the library's place: no model has seen those.
"""

import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Evidence, Route
from gaitwatch.gait.files.tables import write_skeleton
from gaitwatch.gait.render import film, random_take
from gaitwatch.gait.simulator import stored
from gaitwatch.gait.simulator.body import Body
from gaitwatch.gait.simulator.cycle import Cycle, Limp, Side, Walker
from gaitwatch.gait.simulator.walk import Walk, walk
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.judge.analysis import gather_evidence

ROUTES: tuple[Route, ...] = ("skeleton", "camera")
SIDES: tuple[Side, ...] = ("left", "right", "left", "right")
FRESH_WALKERS = 8
SKELETON_NOISE_M = 0.005
DISTANCE_M = {"skeleton": 4.0, "camera": 5.0}


def fresh_cycles() -> list[Cycle]:
    from gaitwatch.gait.simulator.solve import solve

    draws = np.random.default_rng(1).uniform((1.5, 50, 0.7), (2.0, 110, 1.7), (FRESH_WALKERS, 3)).tolist()
    return [
        solve(Walker(Body(height_m, mass_kg, "female" if number % 2 else "male"), speed_mps, limp))
        for number, (height_m, mass_kg, speed_mps) in enumerate(draws)
        for limp in (None, Limp("left", "antalgic"), Limp("left", "stiff_knee"))
    ]


def walks(cycles: Sequence[Cycle], route: Route, rng: np.random.Generator) -> list[Walk]:
    made = []
    for cycle in cycles:
        for side in SIDES:
            scaled = cycle.scaled_to(replace(cycle.walker.body, height_m=rng.uniform(1.55, 1.95)))
            limp = scaled.walker.limp and replace(scaled.walker.limp, side=side)
            sided = replace(scaled, walker=replace(scaled.walker, limp=limp))
            noise_m = SKELETON_NOISE_M if route == "skeleton" else 0.0
            seed = int(rng.integers(2**32))
            made.append(walk(sided, DISTANCE_M[route], phase=rng.random(), noise_m=noise_m, seed=seed))
    return made


def observe(made: Walk, route: Route, folder: Path, rng: np.random.Generator) -> tuple[list[Evidence], float]:
    """The evidence, and how much later its clock is than the walk's."""
    if route == "skeleton":
        write_skeleton(folder / "walk.csv", made.motion)
        return gather_evidence(folder / "walk.csv"), 0.0
    take = random_take(made.motion, rng)
    film([take.motion], folder / "walk.mp4", take.camera, take.look)
    evidence = gather_evidence(
        folder / "walk.mp4",
        camera_height_m=take.camera.height_m,
        camera_tilt_deg=take.camera.tilt_deg,
        vertical_fov_deg=take.camera.vertical_fov_deg,
    )
    return evidence, take.motion.time_s[0]


def measure(cycles: Sequence[Cycle], route: Route, folder: Path) -> None:
    rng, model = np.random.default_rng(0), shipped_model(route)
    verdicts: dict[str, Counter[str]] = defaultdict(Counter)
    errors: dict[str, list[float]] = defaultdict(list)
    for made in walks(cycles, route, rng):
        cycle, limp = made.cycle, made.cycle.walker.limp
        evidence, delay_s = observe(made, route, folder, rng)
        tally = verdicts[f"{limp.kind} {limp.severity}" if limp else "normal"]
        tally["walks"] += 1
        judged = [each for each in evidence if each.finished and not each.reason]
        if not judged:
            tally["undetermined"] += 1
            continue
        last = max(judged, key=lambda each: each.end_s - each.start_s)
        judge = judge_walk(model, [one for each in evidence if each.walk == last.walk for one in each.slices])
        tally["correct" if judge.verdict() == cycle.walker.label else f"called {judge.verdict()}"] += 1
        tally["alerts"] += judge.alerted
        kind = "limp" if limp else "normal"
        for name, true in (
            ("cadence_spm", 120 / cycle.duration_s),
            ("step_length_m", cycle.stride_length_m / 2),
        ):
            if name in last.measures:
                errors[f"{kind} {name}"].append(last.measures[name] - true)
        true_s = np.array([strike.time_s for strike in made.heel_strikes if strike.side == "right"]) + delay_s
        true_s = np.append(true_s, true_s[0] - cycle.duration_s)  # one may be seen just after it happened
        for start_s, _ in last.strides_s:
            errors[f"{kind} heel_strike_s"].append(min(start_s - true_s, key=abs))
    for name, tally in verdicts.items():
        print(route, name, dict(tally))
    for name, values in sorted(errors.items()):
        print(
            route,
            name,
            f"n {len(values)}, bias {np.mean(values):+.3f}, mean error {np.abs(values).mean():.3f}",
        )


if __name__ == "__main__":
    gaits = fresh_cycles() if "fresh" in sys.argv else stored.cycles()
    with tempfile.TemporaryDirectory() as scratch:
        for each in ROUTES:
            if each in (set(sys.argv) & set(ROUTES) or ROUTES):
                measure(gaits, each, Path(scratch))
