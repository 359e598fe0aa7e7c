"""Time and memory of `analyze` on long C3D files: a treadmill walk with 60 markers at 100 Hz."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from gaitwatch.gait.simulator.walk import walk
from tests.harness import lab_files as lab

RATE_HZ, MARKERS = 100, 60


def write(path: Path, minutes: float) -> None:
    motion = walk(lab.CYCLE, distance_m=60 * minutes * lab.CYCLE.walker.speed_mps, fps=RATE_HZ).motion
    belt = lab.CYCLE.walker.speed_mps * motion.time_s[:, None, None] * lab.FORWARD
    joints = motion.joints - belt
    tracks = lab.markers(joints=joints - joints[0, 0])
    tracks |= {f"*{n}": tracks["LASI"] + n for n in range(len(tracks), MARKERS)}
    lab.write_c3d(path, tracks, RATE_HZ)


def measure(path: Path) -> tuple[float, float]:
    """CPU seconds and peak gigabytes, start-up included."""
    process = subprocess.Popen([sys.executable, "-m", "gaitwatch", "analyze", str(path)], stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"analyze failed on {path}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(1) as writer:
        for minutes in (1, 5, 10):
            path = Path(scratch) / "treadmill.c3d"
            writer.submit(write, path, minutes).result()  # apart, or a child would inherit its peak memory
            cpu_s, memory_gb = measure(path)
            print(
                f"| {minutes} min, {path.stat().st_size / 1e6:.0f} MB | {cpu_s:.1f} s | {memory_gb:.2f} GB |"
            )
