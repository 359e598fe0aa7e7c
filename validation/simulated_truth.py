"""The shipped models and measures against the simulator's truth.

Every library gait, at random heights and on either side, as a noisy skeleton and through random cameras.
Fresh gaits are solved for random bodies and speeds, so no model has seen them.
"""

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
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
from validation.figures import Figure, count, mean_error
from validation.modalities import without_pose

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


def _errors(made: Walk, last: Evidence, delay_s: float) -> dict[str, list[float]]:
    cycle, measures = made.cycle, last.measures
    true_s = np.array([strike.time_s for strike in made.heel_strikes if strike.side == "right"]) + delay_s
    true_s = np.append(true_s, true_s[0] - cycle.duration_s)  # one may be seen just after it happened
    return {
        "Cadence error, steps/min": [measures.get("cadence_spm", np.nan) - 120 / cycle.duration_s],
        "Step error, cm": [100 * (measures.get("step_length_m", np.nan) - cycle.stride_length_m / 2)],
        "Strike error, ms": [1000 * np.abs(start_s - true_s).min() for start_s, _ in last.strides_s],
    }


def _figures(cycles: Sequence[Cycle], route: Route, title: str = "") -> Iterator[Figure]:
    rng, model = np.random.default_rng(0), shipped_model(route)
    verdicts: dict[str, list[tuple[bool, bool]]] = defaultdict(list)
    errors: dict[tuple[str, str], list[float]] = defaultdict(list)
    for made in walks(cycles, route, rng):
        limp = made.cycle.walker.limp
        row = f"{limp.kind.replace('_', ' ').capitalize()} {limp.severity:g}" if limp else "Normal"
        with tempfile.TemporaryDirectory() as folder, without_pose():
            evidence, delay_s = observe(made, route, Path(folder), rng)
        judged = [each for each in evidence if each.finished and not each.reason]
        if not judged:
            verdicts[row].append((False, False))
            continue
        last = max(judged, key=lambda each: each.end_s - each.start_s)
        judge = judge_walk(model, [one for each in evidence if each.walk == last.walk for one in each.slices])
        verdicts[row].append((judge.verdict() == made.cycle.walker.label, judge.alerted))
        for column, values in _errors(made, last, delay_s).items():
            errors["All limps" if limp else "Normal", column] += filter(np.isfinite, values)
    for row, found in verdicts.items():
        right, alerts = zip(*found, strict=True)
        yield count(title + row, "Right, side included", right, "higher")
        yield count(title + row, "Alerts", alerts, "lower" if row == "Normal" else "higher")
    for (row, column), values in errors.items():
        yield mean_error(title + row, column, values, 0 if column.endswith("ms") else 1)


def skeletons(_data: Path) -> Iterator[Figure]:
    return _figures(stored.cycles(), "skeleton")


def outlines(_data: Path) -> Iterator[Figure]:
    return _figures(stored.cycles(), "camera")


def fresh_gaits(_data: Path) -> Iterator[Figure]:
    cycles = fresh_cycles()
    yield from _figures(cycles, "skeleton", "Skeleton: ")
    yield from _figures(cycles, "camera", "Outline: ")
