"""The whole site, measured from outside while it runs."""

import contextlib
import json
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import psutil

import gaitwatch
from benchmarks.clips import repeated
from nodes.recording import read_recording
from tests.harness.servers import RtspCamera, has_gstreamer
from tests.harness.site import GAITWATCH, Site

_SETTLE_S = 5.0


@dataclass
class Load:
    cpu_ms: float
    """Of all processes together, for each frame that reached the fit node."""
    cpu_by_node_ms: dict[str, float]
    memory_gb: float
    """The sum of resident sizes, which counts shared libraries once a process."""
    fps: list[float]
    """Processed, for each source."""
    dropped: int
    latencies_ms: list[float]
    verdicts: Counter[str]


def live(clip: Path, sources: int, seconds: float, workers: int = 1, rtsp: bool = True) -> Load:
    """Over RTSP from a server on the same cores, if GStreamer is there; otherwise as looping files."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        long = repeated(clip, Path(folder, "long.mp4"), seconds + 90)
        source = (
            {"url": stack.enter_context(RtspCamera(long)).url}
            if rtsp and has_gstreamer()
            else {"url": long, "loop": True}
        )
        names = [source | {"name": f"camera-{number}"} for number in range(sources)]
        site = stack.enter_context(Site(folder, names, supervisor={"workers": workers}).start())
        site.wait_until(lambda health: all(source["processed"] for source in health["sources"].values()))
        time.sleep(_SETTLE_S)
        processes = site.nodes() | {"monitor": psutil.Process(site.process.pid)}
        with gaitwatch.subscribe(site.endpoint, kinds=["alert", "walk"]) as events:
            began_s, before, cpu_before_s = _reading(site, processes)
            latencies_ms, verdicts = [], Counter()
            while (left_s := began_s + seconds - time.monotonic()) > 0:
                if record := events.get(left_s):
                    latencies_ms.append(
                        1e3 * (time.time() - datetime.fromisoformat(record["time"]).timestamp())
                    )
                    verdicts[record["gait"]] += record["finished"]
            ended_s, after, cpu_after_s = _reading(site, processes)
        frames = [after[name]["processed"] - before[name]["processed"] for name in after]
        by_node = {name: 1e3 * (cpu_after_s[name] - cpu_before_s[name]) / sum(frames) for name in processes}
        return Load(
            sum(by_node.values()),
            by_node,
            sum(process.memory_info().rss for process in processes.values()) / 1e9,
            [count / (ended_s - began_s) for count in frames],
            sum(source["dropped"] for source in after.values()),
            latencies_ms,
            verdicts,
        )


def _reading(site: Site, processes: dict[str, psutil.Process]) -> tuple[float, dict, dict[str, float]]:
    """Taken just as the counts change, so that they and the CPU times are of the same moment."""
    stale = site.health()["sources"]
    sources = site.wait_until(lambda health: health["sources"] != stale)["sources"]
    return (
        time.monotonic(),
        sources,
        {name: sum(process.cpu_times()[:2]) for name, process in processes.items()},
    )


def start_s(clip: Path) -> float:
    """From the command to acquire's first frame, whose time a recording keeps. Median of five."""

    def once() -> float:
        with tempfile.TemporaryDirectory() as folder:
            began_s = time.time()
            with Site(folder, [{"name": "door", "url": clip}], recording={}).start() as site:
                time.sleep(4)  # asking sooner would take CPU from the start
                site.wait_until(lambda health: health["sources"]["door"]["processed"])
            return next(read_recording(Path(folder, "state/recordings/door"))).epoch_s - began_s

    return float(np.median([once() for _ in range(5)]))


def soak(clip: Path, hours: int) -> list[tuple[float, float]]:
    """One unbroken stream, flat out. For each hour of it: memory in GB at its end, and CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        long = repeated(clip, Path(folder, "long.mp4"), 3600 * hours + 300)
        readings = []
        with subprocess.Popen(
            [*GAITWATCH, "replay", "--fast", "--json", long], stdout=subprocess.PIPE
        ) as replay:
            for line in replay.stdout:
                if json.loads(line)["end_s"] >= 3600 * len(readings):
                    family = [parent := psutil.Process(replay.pid), *parent.children()]
                    readings.append(
                        (
                            sum(p.memory_info().rss for p in family) / 1e9,
                            sum(sum(p.cpu_times()[:2]) for p in family),
                        )
                    )
    memory_gb, cpu_s = np.transpose(readings)
    return list(zip(memory_gb[1:], np.diff(cpu_s), strict=True))
