"""Prints the figures of docs/speed.md. Run it on an idle machine."""

import argparse
import functools
import os
import tempfile
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # a warm cache includes Python's

import numpy as np

from benchmarks import clips, dbn_step, pipeline, silhouette, window_fit
from tests.harness import drills, hosts, storm

SECONDS = 30


def row(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


@functools.cache
def vga(folder: Path, fps: int = 30) -> Path:
    return clips.corridor(folder / f"vga{fps}.mp4", 640, 480, 1.5 * fps / 30, fps)


def kernels(_folder: Path) -> None:
    for what, module in {
        "Silhouette stage, against MOG2": silhouette,
        "Window fit, against least_squares": window_fit,
        "DBN step, against pgmpy": dbn_step,
    }.items():
        figures = module.measure()
        right = f"; right frequency in {figures['right_of_100']} of 100" if "right_of_100" in figures else ""
        row(
            what,
            "{ours_ms:.3f} ms against {reference_ms:.2f} ms: {speedup:.0f} times faster".format(**figures)
            + right,
        )
    scalar = [name for name, vectorised in silhouette.vectorised_kernels().items() if not vectorised]
    row("Pixel kernels with no vector loop on this processor", ", ".join(scalar) or "none")


def site(folder: Path) -> None:
    full_hd = clips.corridor(folder / "1080p.mp4", 1920, 1080, 8)
    for name, clip, span_s in (("1080p", full_hd, 30), ("640x480", vga(folder), 180)):
        cpu_ms = np.median([ms for _, ms, _ in pipeline.flat_out(clip, span_s, 3)])
        row(f"CPU a frame, {name}, flat out", _against(cpu_ms, clips.decoding_ms(clip)))
    for name, clip, count in (("1080p", full_hd, 3), ("640x480", vga(folder), 12)):
        load = pipeline.live(clip, count, SECONDS)
        nodes = ", ".join(f"{node} {ms:.2f}" for node, ms in load.cpu_by_node_ms.items())
        floor_ms = pipeline.live_decoding_ms(clip, count, SECONDS / 3)
        row(f"CPU a frame, {name}, {count} live sources", f"{_against(load.cpu_ms, floor_ms)} ({nodes})")
        row(f"{count} sources of {name}", _capacity(load))
    for megabits, clip in ((1.5, vga(folder)), (0.5, clips.corridor(folder / "light.mp4", 640, 480, 0.5))):
        row(f"24 sources of 640x480 at {megabits} Mbit/s", _capacity(pipeline.live(clip, 24, SECONDS)))
    row("Start to first frame", f"{pipeline.start_s(vga(folder)):.1f} s")


def scale(folder: Path) -> None:
    for count in (2, 6, 12, 16, 20, 36):
        row(f"{count} sources", _capacity(pipeline.live(vga(folder), count, SECONDS)))
    for count in (12, 120):
        row(f"{count} sources at 2 fps", _capacity(pipeline.live(vga(folder, 2), count, SECONDS, rtsp=False)))


def soak(folder: Path) -> None:
    hours = pipeline.flat_out(clips.corridor(folder / "soak.mp4", 320, 240, 0.1), 3600, 8)
    for hour, (memory_gb, cpu_ms, verdicts) in enumerate(hours, 1):
        row(f"Hour {hour}", f"{memory_gb:.3f} GB, {cpu_ms:.2f} ms a frame, {dict(verdicts)}")


def faults(folder: Path) -> None:
    times_s = drills.kill_at_random(Path(tempfile.mkdtemp(dir=folder)), 50).recoveries_s
    row(
        "Working again after kill -9, 50 kills",
        f"{np.median(times_s):.1f} s median, {max(times_s):.1f} s at most",
    )
    row(
        "Up again after a 30 s partition",
        f"{hosts.partition(Path(tempfile.mkdtemp(dir=folder)), 30)[1]:.1f} s",
    )
    row(
        "Up again after a Ray node dies", f"{hosts.ray_failover(Path(tempfile.mkdtemp(dir=folder)))[2]:.1f} s"
    )


def delivery(folder: Path) -> None:
    outcome = storm.weather(Path(tempfile.mkdtemp(dir=folder)), kills=1000)
    row("Faults", ", ".join(f"{count} {fault}" for fault, count in sorted(outcome.faults.items())))
    row(
        "Alerts journalled",
        f"{len(outcome.journalled)}, {outcome.twice} twice, {outcome.vanished} lost later",
    )
    for sink, received in outcome.received.items():
        row(sink, f"{outcome.missing(sink)} missing, {len(received) - len(set(received))} repeats")
    if not outcome.ok:
        raise SystemExit("an alert was lost, or journalled twice")


def _against(cpu_ms: float, floor_ms: float) -> str:
    return f"{cpu_ms / floor_ms:.2f} times decoding: {cpu_ms:.2f} ms to {floor_ms:.2f}"


def _capacity(load: pipeline.Load) -> str:
    median, tail = np.percentile(load.latencies_ms or [np.nan], [50, 99])
    return (
        f"{min(load.fps):.1f} to {max(load.fps):.1f} fps each, {load.dropped} dropped, "
        f"{load.cpu_ms:.2f} ms a frame, {load.memory_gb:.2f} GB, "
        f"latency {median:.0f} ms median and {tail:.0f} ms at p99, {dict(load.verdicts)}"
    )


PARTS = {part.__name__: part for part in (kernels, site, scale, soak, faults, delivery)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default the first two")
    chosen = parser.parse_args().parts or ["kernels", "site"]
    if set(chosen) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            PARTS[name](Path(scratch))
