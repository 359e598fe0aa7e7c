"""The whole site, measured from outside while it runs."""

import contextlib
import itertools
import json
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import av
import numpy as np
import psutil

import gaitwatch
from benchmarks.clips import repeated
from gaitwatch.nodes.contract.recording import read_recording
from tests.harness.servers import RtspCamera, has_gstreamer
from tests.harness.site import GAITWATCH, Site

FPS = 30
_SETTLE_S = 5.0
_STARTS = 6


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
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        served = stack.enter_context(_served(clip, sources, seconds, rtsp))
        site = stack.enter_context(Site(folder, served, supervisor={"workers": workers}).start())
        site.wait_until(lambda health: all(source["processed"] for source in health["sources"].values()))
        time.sleep(_SETTLE_S)
        processes = site.nodes() | {"monitor": psutil.Process(site.process.pid)}
        began_s, before, cpu_before_s = _reading(site, processes)
        with gaitwatch.subscribe(site.endpoint, kinds=["alert", "walk"]) as events:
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
            sum(after[name]["dropped"] - before[name]["dropped"] for name in after),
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


def flat_out(clip: Path, span_s: float, spans: int) -> list[tuple[float, float, Counter[str]]]:
    """One unbroken stream. For each span of it: memory in GB at its end, CPU in ms a frame, and verdicts."""
    with tempfile.TemporaryDirectory() as folder:
        long = repeated(clip, Path(folder, "long.mp4"), span_s * spans + 30)
        readings, verdicts = [], defaultdict(Counter)
        with subprocess.Popen(
            [*GAITWATCH, "replay", "--fast", "--json", long], stdout=subprocess.PIPE
        ) as replay:
            for line in replay.stdout:
                record = json.loads(line)
                at_s = record["end_s"]
                verdicts[at_s // span_s][record["gait"]] += record["finished"]
                if len(readings) <= spans and at_s >= span_s * len(readings):
                    family = [parent := psutil.Process(replay.pid), *parent.children()]
                    memory_gb = sum(process.memory_info().rss for process in family) / 1e9
                    readings.append((at_s * FPS, memory_gb, sum(sum(p.cpu_times()[:2]) for p in family)))
    frames, memories_gb, cpu_s = np.transpose(readings)
    cpu_ms = 1e3 * np.diff(cpu_s) / np.diff(frames)
    return [(memories_gb[span + 1], cpu_ms[span], verdicts[span]) for span in range(spans)]


def live_decoding_ms(clip: Path, sources: int, seconds: float) -> float:
    """CPU a frame for PyAV alone to take the same sources as `live`, at their pace, on a thread each."""

    def decode(url: str) -> tuple[float, int]:
        with av.open(url, options={"rtsp_transport": "tcp"}) as container:
            container.streams.video[0].thread_count = 1
            began_s, cpu_before_s, count = time.monotonic(), time.thread_time(), 0
            for frame in itertools.islice(container.decode(video=0), int(seconds * FPS)):
                time.sleep(max(0.0, began_s + (frame.time or 0) - time.monotonic()))
                count += 1
            return time.thread_time() - cpu_before_s, count

    with _served(clip, sources, seconds, rtsp=True) as served, ThreadPoolExecutor(sources) as pool:
        cpu_s, frames = np.sum(list(pool.map(decode, [str(source["url"]) for source in served])), axis=0)
    return 1e3 * cpu_s / frames


@contextlib.contextmanager
def _served(clip: Path, count: int, seconds: float, rtsp: bool) -> Iterator[list[dict[str, Any]]]:
    """Over RTSP from servers on the same cores, if GStreamer is there; otherwise as looping files.

    They start at several places in the clip, since people do not pass all cameras in step.
    """
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        files = [repeated(clip, Path(folder, f"{k}.mp4"), seconds + 90, k) for k in range(_STARTS)]
        if rtsp and has_gstreamer():
            sources = [{"url": stack.enter_context(RtspCamera(file, shared=True)).url} for file in files]
        else:
            sources = [{"url": file, "loop": True} for file in files]
        yield [sources[number % _STARTS] | {"name": f"camera-{number}"} for number in range(count)]
