"""Prints the figures of docs/speed.md. Run it on an idle machine."""

import argparse
import functools
import os
import tempfile
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np

from benchmarks import clips, dbn_step, pipeline, silhouette, window_fit
from tests.harness import drills, hosts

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


def site(folder: Path) -> None:
    full_hd = clips.corridor(folder / "1080p.mp4", 1920, 1080, 8)
    _cost("CPU a frame, 1080p, 4 sources", pipeline.live(full_hd, 4, SECONDS), full_hd)
    twelve = pipeline.live(vga(folder), 12, 4 * SECONDS)
    _cost("CPU a frame, 640x480, 12 sources", twelve, vga(folder))
    median, tail = np.percentile(twelve.latencies_ms, [50, 99])
    row(
        "Frame to subscriber, 12 sources",
        f"{tail:.0f} ms at p99, {median:.0f} ms median, of {len(twelve.latencies_ms)}",
    )
    row("24 sources", _capacity(pipeline.live(vga(folder), 24, 2 * SECONDS)))
    row("Start to first frame", f"{pipeline.start_s(vga(folder)):.1f} s")


def scale(folder: Path) -> None:
    for count in (3, 6, 12, 24, 36):
        row(f"{count} sources", _capacity(pipeline.live(vga(folder), count, SECONDS, rtsp=False)))
    for count in (12, 120):
        row(f"{count} sources at 6 fps", _capacity(pipeline.live(vga(folder, 6), count, SECONDS, rtsp=False)))
    row("96 sources: past capacity", _capacity(pipeline.live(vga(folder), 96, SECONDS)))


def soak(folder: Path) -> None:
    for hour, (memory_gb, cpu_s) in enumerate(
        pipeline.soak(clips.corridor(folder / "soak.mp4", 640, 480, 0.2), 8), 1
    ):
        row(f"Hour {hour}", f"{memory_gb:.3f} GB, {cpu_s:.0f} s of CPU")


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


def _cost(what: str, load: pipeline.Load, clip: Path) -> None:
    floor_ms = clips.decoding_ms(clip)
    nodes = ", ".join(f"{name} {ms:.2f}" for name, ms in load.cpu_by_node_ms.items())
    row(
        what,
        f"{load.cpu_ms / floor_ms:.2f} times decoding: {load.cpu_ms:.2f} ms ({nodes}) to {floor_ms:.2f}",
    )


def _capacity(load: pipeline.Load) -> str:
    rates = f"{min(load.fps):.1f} to {max(load.fps):.1f} fps each, {load.dropped} dropped"
    return f"{rates}, {load.cpu_ms:.2f} ms a frame, {load.memory_gb:.2f} GB, {dict(load.verdicts)}"


PARTS = {part.__name__: part for part in (kernels, site, scale, soak, faults)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default the first two")
    chosen = parser.parse_args().parts or ["kernels", "site"]
    if set(chosen) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            PARTS[name](Path(scratch))
