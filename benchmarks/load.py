"""The whole site, measured from outside while it runs."""

import contextlib
import itertools
import json
import os
import random
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import av
import numpy as np
import psutil

import gaitwatch
from benchmarks.clips import key_frames, repeated
from gaitwatch.gait.pose.weights import OFF, VARIABLE
from gaitwatch.nodes.contract.recording import read_recording
from tests.harness.servers import RtspCamera, has_gstreamer
from tests.harness.site import GAITWATCH, Site

_SETTLE_S = 12.0
_BROADCASTS_A_CLIP, _MOST_BROADCASTS = 6, 32


@dataclass
class Load:
    seconds: float
    counts: Counter[str]
    """Of frames, over all sources, by health's names."""
    cpu_s: dict[str, float]
    """By process."""
    memory_gb: float
    """The sum of resident sizes, which counts shared libraries once a process."""
    latencies_ms: list[float]
    verdicts: Counter[str]
    problems: list[str]
    records: list[dict[str, Any]]
    """One for each latency."""

    @property
    def cpu_ms(self) -> float:
        """Of all processes together, for each frame that came."""
        return 1e3 * sum(self.cpu_s.values()) / self.counts["frames"]

    @property
    def judged_a_minute(self) -> float:
        return 60 * (self.verdicts.total() - self.verdicts["undetermined"]) / self.seconds


def live(clips: Sequence[Path], sources: int, seconds: float, pose: bool, rtsp: bool = True) -> Load:
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        served = stack.enter_context(_served(clips, sources, seconds, rtsp))
        site = stack.enter_context(Site(folder, served).start(env=environment(pose)))
        site.wait_until(lambda health: all(source["frames"] for source in health["sources"].values()))
        time.sleep(_SETTLE_S)
        processes = site.nodes() | {"monitor": psutil.Process(site.process.pid)}
        began_s, before, cpu_before_s = _reading(site, processes)
        with gaitwatch.subscribe(site.endpoint, kinds=["alert", "walk"]) as events:
            records, latencies_ms, verdicts = [], [], Counter[str]()
            while (left_s := began_s + seconds - time.monotonic()) > 0:
                if record := events.get(left_s):
                    records.append(record)
                    arrived_s = datetime.fromisoformat(record["time"]).timestamp()
                    latencies_ms.append(1e3 * (time.time() - arrived_s))
                    verdicts[record["gait"]] += record["finished"]
            ended_s, after, cpu_after_s = _reading(site, processes)
        return Load(
            ended_s - began_s,
            after - before,
            {name: cpu_after_s[name] - cpu_before_s[name] for name in processes},
            sum(process.memory_info().rss for process in processes.values()) / 1e9,
            latencies_ms,
            verdicts,
            site.health()["problems"],
            records,
        )


def environment(pose: bool) -> dict[str, str]:
    return os.environ | ({} if pose else {VARIABLE: OFF})


def _reading(
    site: Site, processes: dict[str, psutil.Process]
) -> tuple[float, Counter[str], dict[str, float]]:
    """Taken just as the counts change, so that they and the CPU times are of the same moment."""
    stale = site.health()["sources"]
    sources = site.wait_until(lambda health: health["sources"] != stale)["sources"].values()
    counts = {name: sum(each[name] for each in sources) for name in ("frames", "dropped", "posed", "unposed")}
    return time.monotonic(), Counter(counts), {name: sum(p.cpu_times()[:2]) for name, p in processes.items()}


def start_s(clip: Path) -> float:
    """From the command to acquire's first frame, whose time a recording keeps. Median of three."""

    def once() -> float:
        with tempfile.TemporaryDirectory() as folder:
            began_s = time.time()
            with Site(folder, [{"name": "door", "url": clip}], recording={}).start() as site:
                time.sleep(5)  # asking sooner would take CPU from the start
                site.wait_until(lambda health: health["sources"]["door"]["processed"])
            return next(read_recording(Path(folder, "state/recordings/door"))).epoch_s - began_s

    return float(np.median([once() for _ in range(3)]))


def flat_out(clip: Path, span_s: float, spans: int, pose: bool) -> list[tuple[float, float, Counter[str]]]:
    """One unbroken stream. For each span: memory in GB at its end, CPU a second of stream, and verdicts."""
    with tempfile.TemporaryDirectory() as folder:
        long = repeated(clip, Path(folder, "long.mp4"), span_s * (spans + 0.2) + 30)
        readings, verdicts = [], defaultdict(Counter)
        command = [*GAITWATCH, "replay", "--fast", "--json", long]
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment(pose)) as replay:
            for line in replay.stdout:
                record = json.loads(line)
                at_s = record["end_s"]
                verdicts[at_s // span_s][record["gait"]] += record["finished"]
                if len(readings) <= spans and at_s >= span_s * len(readings):
                    family = [parent := psutil.Process(replay.pid), *parent.children()]
                    memory_gb = sum(process.memory_info().rss for process in family) / 1e9
                    readings.append((at_s, memory_gb, sum(sum(p.cpu_times()[:2]) for p in family)))
    times_s, memories_gb, cpu_s = np.transpose(readings)
    cores = np.diff(cpu_s) / np.diff(times_s)
    return [(memories_gb[span + 1], cores[span], verdicts[span]) for span in range(spans)]


def live_decoding_ms(clip: Path, sources: int, frames: int) -> float:
    """CPU a frame for PyAV alone to take the same sources as `live`, at their pace, on a thread each."""

    def decode(url: str) -> tuple[float, int]:
        with av.open(url, options={"rtsp_transport": "tcp"}) as container:
            container.streams.video[0].thread_count = 1
            began_s, cpu_before_s, count = time.monotonic(), time.thread_time(), 0
            for frame in itertools.islice(container.decode(video=0), frames):
                time.sleep(max(0.0, began_s + (frame.time or 0) - time.monotonic()))
                count += 1
            return time.thread_time() - cpu_before_s, count

    with _served([clip], sources, 0, rtsp=True) as served, ThreadPoolExecutor(sources) as pool:
        cpu_s, count = np.sum(list(pool.map(decode, [str(source["url"]) for source in served])), axis=0)
    return 1e3 * cpu_s / count


@contextlib.contextmanager
def _served(clips: Sequence[Path], count: int, seconds: float, rtsp: bool) -> Iterator[list[dict[str, Any]]]:
    """Over RTSP from servers on the same cores, if GStreamer is there; otherwise as looping files.

    Each broadcast starts at a random place in its clip, since people do not pass all cameras in step.
    """
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        files = [
            repeated(clip, Path(folder, f"{k}.mp4"), seconds + 90, chance.randrange(key_frames(clip)))
            for k, clip in zip(
                range(min(count, _BROADCASTS_A_CLIP * len(clips), _MOST_BROADCASTS)), itertools.cycle(clips)
            )
        ]
        if rtsp and has_gstreamer():
            sources = [{"url": stack.enter_context(RtspCamera(file, shared=True)).url} for file in files]
        else:
            sources = [{"url": file, "loop": True} for file in files]
        yield [sources[number % len(files)] | {"name": f"camera-{number}"} for number in range(count)]
