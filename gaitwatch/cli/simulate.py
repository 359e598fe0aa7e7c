"""`gaitwatch simulate`, `simulate-set` and `stride`: the gait simulator and its paper's data processing."""

import csv
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from gaitwatch.cli.options import ConfigFile, Fps, Json, LikeSource
from gaitwatch.cli.output import note
from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.gait.simulator.cycle import Cycle, Walker
    from gaitwatch.gait.simulator.variables import Profile
    from gaitwatch.gait.simulator.walk import Walk

_TABLES, _VIDEOS, _RECORDINGS = (".csv",), (".mp4", ".mov", ".mkv", ".avi"), (".mcap",)
_PICTURES = (".png", ".svg", ".pdf")
_NEAREST_TO_SENSOR_M, _NEAREST_TO_CAMERA_M = 1.5, 3.0
_EMPTY_ROOM_S = 0.5
_TRUTH_FORMAT = 1


def _number(help: str, low: float, high: float) -> Any:
    return typer.Option(min=low, max=high, help=help)


Plot = Annotated[Path | None, typer.Option(help="Draw the stride's curves into this .png, .svg or .pdf.")]
Noise = Annotated[float, _number("Noise on a skeleton's coordinates: standard deviation in m.", 0, 0.1)]
Seed = Annotated[int, typer.Option(min=0, help="Chooses the noise and the other walkers.")]


def simulate(
    speed: Annotated[float, _number("Walking speed in m/s.", 0.3, 2.5)] = 1.2,
    height: Annotated[float, _number("Stature in m.", 1.0, 2.3)] = 1.75,
    mass: Annotated[float, _number("Body mass in kg.", 15, 200)] = 75.0,
    sex: Annotated[Literal["male", "female"], typer.Option(help="For the body's proportions.")] = "male",
    limp: Annotated[Literal["left", "right"] | None, typer.Option(help="The bad leg.")] = None,
    limp_kind: Annotated[
        Literal["antalgic", "stiff_knee"] | None, typer.Option(help="What ails it. [default: antalgic]")
    ] = None,
    severity: Annotated[float | None, _number("How badly. [default: 0.8]", 0.01, 1)] = None,
    out: Annotated[Path | None, typer.Option(help="A .csv table, .mp4 video or .mcap recording.")] = None,
    distance: Annotated[float, _number("Length of the walk in m.", 1, 100)] = 6.0,
    fps: Annotated[int, typer.Option(min=5, max=240, help="Frames a second.")] = 30,
    walkers: Annotated[int, typer.Option(min=1, max=20, help="The others walk normally, alongside.")] = 1,
    noise: Noise = 0.0,
    grain: Annotated[float, _number("Noise on a video: standard deviation in grey levels.", 0, 50)] = 1.5,
    seed: Seed = 0,
    method: Annotated[
        Literal["push-off", "paper"], typer.Option(help="See docs/methods/simulator.md.")
    ] = "push-off",
    knots: Annotated[int | None, typer.Option(min=4, max=8, help="Spline knots in a step.")] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Optimise a walk for a body and speed, and write it with its true events."""
    from gaitwatch.gait.simulator.body import Body
    from gaitwatch.gait.simulator.cycle import Limp, Walker
    from gaitwatch.gait.simulator.variables import simulated_profile
    from gaitwatch.gait.simulator.walk import crowd

    _check_output(out, _TABLES + _VIDEOS + _RECORDINGS)
    _check_output(plot, _PICTURES)
    filmed = out is not None and out.suffix.lower() in _VIDEOS
    if filmed and noise:
        raise InputError(f"{out}: --noise shakes a skeleton's joints; for a video use --grain")
    if not limp and (limp_kind or severity):
        raise InputError("--limp-kind and --severity describe a limp; add --limp left or --limp right")
    ailment = Limp(limp, limp_kind or Limp.kind, severity or Limp.severity) if limp else None
    cycle = _cycle(Walker(Body(height, mass, sex), speed, ailment), method, knots)
    nearest_m, start_s = (_NEAREST_TO_CAMERA_M, _EMPTY_ROOM_S) if filmed else (_NEAREST_TO_SENSOR_M, 0.0)
    walks = crowd(
        cycle, walkers, seed, start_s, distance_m=distance, fps=fps, nearest_m=nearest_m, noise_m=noise
    )
    profile = simulated_profile(cycle)
    if out:
        _write(out, walks, fps, grain, seed)
    if plot:
        _plot({f"{speed:g} m/s": profile}, plot)
    if as_json:
        print(json.dumps({**_truth(walks[0]), "method": method}))
    else:
        _print_figures(profile)


def simulate_set(
    out: Annotated[Path, typer.Option(help="A folder for the skeleton tables and their labels.csv.")],
    people: Annotated[
        int, typer.Option(min=1, max=1000, help="Each walks normally and limps each way.")
    ] = 12,
    least_severity: Annotated[float, _number("The mildest limp.", 0, 1)] = 0.6,
    noise: Noise = 0.005,
    seed: Seed = 0,
) -> None:
    """Write labelled walks from the library of solved gaits, to try train, evaluate, film or rank on."""
    import numpy as np

    from gaitwatch.gait.files.tables import write_skeleton
    from gaitwatch.gait.simulator import library
    from gaitwatch.gait.simulator.walk import walk

    table = out / "labels.csv"
    if table.exists():
        raise InputError(f"{table}: exists already; give --out a new folder")
    out.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    rows: list[tuple[object, ...]] = [("path", "subject", "label", "condition", "severity")]
    for person in range(1, people + 1):
        for side in (None, "left", "right"):
            cycle = library.draw(rng, side, least_severity)
            label, limp = cycle.walker.label, cycle.walker.limp
            name, subject = f"{person:03}_{label}.csv", f"simulated{person:03}"
            made = walk(cycle, phase=rng.random(), noise_m=noise, seed=int(rng.integers(2**32)))
            write_skeleton(out / name, made.motion)
            rows.append((name, subject, label, *((limp.kind, limp.severity) if limp else ("normal", 0))))
    with table.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    note(f"Wrote {len(rows) - 1} walks: {table}")


def stride(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of 3D joints or markers.")],
    fps: Fps = None,
    config: ConfigFile = None,
    like: LikeSource = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Measure the mean stride of skeleton files: arm swing, pelvis path, steps and hand acceleration."""
    from gaitwatch.gait.simulator.recorded import recorded_profile
    from gaitwatch.judge.inputs import Inputs
    from gaitwatch.nodes.contract.settings.file import load_config

    _check_output(plot, _PICTURES)
    inputs, profiles = Inputs(load_config(config), like, fps=fps), {}
    for file in files:
        motion = inputs.skeleton(file)
        try:
            profile = profiles[str(file)] = recorded_profile(motion)
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        if as_json:
            curves = {name: curve.round(5).tolist() for name, curve in profile.curves.items()}
            print(json.dumps({"input": str(file), **profile.figures, "curves": curves}))
        else:
            print(file)
            _print_figures(profile)
    if plot:
        _plot(profiles, plot)


def _check_output(path: Path | None, endings: tuple[str, ...]) -> None:
    """Before the solve, which is what takes time."""
    if path and path.suffix.lower() not in endings:
        raise InputError(f"{path}: the ending says what to write; use one of {', '.join(endings)}")
    if path and not path.parent.is_dir():
        raise InputError(f"{path}: its folder does not exist; make it first")


def _cycle(walker: "Walker", method_name: str, knots: int | None) -> "Cycle":
    from gaitwatch.gait.simulator import library
    from gaitwatch.gait.simulator.methods import DEFAULT_METHOD, METHODS

    method = METHODS[method_name]
    method = replace(method, knots=knots or method.knots)
    if method == METHODS[DEFAULT_METHOD] and (solved := library.find(walker)):
        return solved
    try:
        from gaitwatch.gait.simulator.solve import NoWalkError, solve
    except ModuleNotFoundError as error:
        if error.name != "casadi":
            raise
        raise InputError(
            "this walk needs the optimiser; in the checkout, run pip install '.[simulator]'"
        ) from None
    note("Optimising the walk…")
    try:
        return solve(walker, method)
    except NoWalkError as error:
        remedy = "try a more usual speed for this height" + (", or a milder limp" if walker.limp else "")
        raise InputError(f"found no walk at {walker.speed_mps:g} m/s ({error}); {remedy}") from None


def _write(out: Path, walks: list["Walk"], fps: int, grain: float, seed: int) -> None:
    from gaitwatch.gait.simulator.walk import SENSOR_HEIGHT_M, as_bodies

    motions, files = [walk.motion for walk in walks], [out] * len(walks)
    if out.suffix.lower() in _VIDEOS:
        from gaitwatch.gait.render import Camera, Look, film

        lift_m = (0.0, SENSOR_HEIGHT_M, 0.0)
        on_the_floor = [replace(each, joints=each.joints + lift_m) for each in motions]
        film(on_the_floor, out, Camera(fps=fps), Look(noise=grain), seed)
    elif out.suffix.lower() in _RECORDINGS:
        from gaitwatch.nodes.contract.recording import write_recording

        write_recording(out, as_bodies(motions, fps))
    else:
        from gaitwatch.gait.files.tables import write_skeleton

        files[1:] = [out.with_stem(f"{out.stem}-{track}") for track in range(2, len(walks) + 1)]
        for file, motion in zip(files, motions, strict=True):  # a table holds one person
            write_skeleton(file, motion)
    truths = [{"file": file.name, **_truth(walk)} for file, walk in zip(files, walks, strict=True)]
    truth_file = out.with_name(f"{out.name}.truth.json")
    truth_file.write_text(json.dumps({"format": _TRUTH_FORMAT, "walks": truths}, indent=1), encoding="utf-8")
    note(f"Wrote {', '.join(map(str, dict.fromkeys(files)))} and {truth_file}")


def _truth(walk: "Walk") -> dict[str, Any]:
    from gaitwatch.gait.simulator.variables import simulated_profile

    walker = walk.cycle.walker
    return {
        "gait": walker.label,
        **asdict(walker.body),
        "limp": asdict(walker.limp) if walker.limp else None,
        **simulated_profile(walk.cycle).figures,
        "start_s": walk.motion.time_s[0],
        "end_s": walk.motion.time_s[-1],
        "heel_strikes": [asdict(strike) for strike in walk.heel_strikes],
    }


def _plot(profiles: dict[str, "Profile"], path: Path) -> None:
    from gaitwatch.gait.simulator.plots import plot_profiles

    plot_profiles(profiles, path)


def _print_figures(profile: "Profile") -> None:
    for name, value in profile.figures.items():
        print(f"  {name:34}{value:.4g}")
