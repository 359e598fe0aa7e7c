"""Prints the figures of docs/speed.md. Run it on an idle machine, with the pose weights installed."""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # a warm cache includes Python's

import numpy as np

from benchmarks import cameras, clips, dbn_step, load, peer, pose, silhouette, window_fit
from benchmarks.cameras import Rows
from benchmarks.month import month
from gaitwatch.gait.pose.weights import MISSING, find_weights
from tests.harness import drills, hosts, storm
from tests.harness.site import GAITWATCH, json_lines

_CROWD_EVERY_S = 240
_OF_THIS_RUN = dict.fromkeys(("id", "incident", "time", "started_at", "ended_at"))


def kernels(_folder: Path) -> Rows:
    for what, module in {
        "Window fit, against least_squares": window_fit,
        "DBN step, against pgmpy": dbn_step,
    }.items():
        figures = module.measure()
        right = f"; right frequency in {figures['right_of_100']} of 100" if "right_of_100" in figures else ""
        yield (
            what,
            "{ours_ms:.3f} ms against {reference_ms:.2f} ms: {speedup:.0f} times".format(**figures) + right,
        )
    yield from silhouette.compare(clips.real_data())
    scalar = [name for name, vectorised in silhouette.vectorised_kernels().items() if not vectorised]
    yield "Pixel kernels with no vector loop on this processor", ", ".join(scalar) or "none"


def myogait(_folder: Path) -> Rows:
    if not (data := clips.real_data()):
        yield "Against myogait", "needs GAITWATCH_DATA"
        return
    for name in ("side", "retimed"):
        chosen = sorted(data.glob(f"video/{name}/*.mp4"))[::4]
        ours_s, theirs_s = peer.measure(chosen)
        yield (
            f"{len(chosen)} {name} clips",
            f"{ours_s:.2f} s to myogait's {theirs_s:.2f}: {theirs_s / ours_s:.1f} times less",
        )


def files(folder: Path) -> Rows:
    data = clips.real_data()
    inputs = sorted(data.glob("video/side/*.mp4"))[:50] if data else [cameras.busy(folder, cameras.VGA)] * 50
    outputs = []
    for flags in (["--jobs", "1"], []):
        began_s = time.monotonic()
        result = subprocess.run([*GAITWATCH, "analyze", "--json", *flags, *inputs], capture_output=True)
        yield f"analyze {' '.join(flags)} on {len(inputs)} clips", f"{time.monotonic() - began_s:.0f} s"
        outputs.append([record | _OF_THIS_RUN for record in json_lines(result)])
    yield "The same records in the same order", str(outputs[0] == outputs[1])


def start(folder: Path) -> Rows:
    yield "Start to first frame", f"{load.start_s(cameras.busy(folder, cameras.VGA)):.1f} s"


def soak(folder: Path) -> Rows:
    """A real street crowd, or else four simulated people abreast, every four minutes."""
    data, stream = clips.real_data(), clips.Stream(megabits=0.3, fps=15)
    crowd = (
        clips.filmed(data / "video/crowds/campus.mp4", stream) if data else clips.rendered(stream, abreast=4)
    )
    clip = clips.encoded(folder / "soak.mp4", crowd, stream, _CROWD_EVERY_S)
    for hour, (memory_gb, cores, verdicts) in enumerate(load.flat_out(clip, 3600, 8, pose=True), 1):
        yield f"Hour {hour}", f"{memory_gb:.3f} GB, {cores:.3f} cores, {dict(verdicts)}"


def faults(folder: Path) -> Rows:
    times_s = drills.kill_at_random(_inside(folder), 50).recoveries_s
    yield "Working again after 50 kills", f"{np.median(times_s):.1f} s median, {max(times_s):.1f} s at most"
    yield "Up again after a 30 s partition", f"{hosts.partition(_inside(folder), 30)[1]:.1f} s"
    yield "Up again after a Ray node dies", f"{hosts.ray_failover(_inside(folder))[2]:.1f} s"


def delivery(folder: Path) -> Rows:
    outcome = storm.weather(_inside(folder), kills=1000)
    yield "Faults", ", ".join(f"{count} {fault}" for fault, count in sorted(outcome.faults.items()))
    yield (
        "Alerts journalled",
        f"{len(outcome.journalled)}, {outcome.twice} twice, {outcome.vanished} lost later",
    )
    for sink, received in outcome.received.items():
        yield sink, f"{outcome.missing(sink)} missing, {len(received) - len(set(received))} repeats"
    if not outcome.ok:
        raise SystemExit("an alert was lost, or journalled twice")


def _inside(folder: Path) -> Path:
    return Path(tempfile.mkdtemp(dir=folder))


_LIVE = (cameras.cost, cameras.capacity, cameras.fairness, cameras.crowded, cameras.latency)
USUAL = (kernels, pose.walker, pose.crowd, myogait, files, start, *_LIVE)
PARTS = {part.__name__: part for part in (*USUAL, soak, faults, delivery, month)}
FORMER_NAMES = {"site": ["start", "cost"], "scale": ["capacity", "crowded"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all but the last four")
    asked = parser.parse_args().parts or [part.__name__ for part in USUAL]
    chosen = [name for each in asked for name in FORMER_NAMES.get(each, [each])]
    if set(chosen) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if not find_weights() and set(chosen) & {
        "walker",
        "crowd",
        "myogait",
        "cost",
        "capacity",
        "fairness",
        "soak",
    }:
        parser.error(MISSING)
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            for what, figure in PARTS[name](Path(scratch)):
                print(f"| {what} | {figure} |", flush=True)
