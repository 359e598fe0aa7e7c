"""Live cameras: what they cost beside decoding alone, how many two cores carry, and what happens beyond."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from benchmarks import clips, load
from benchmarks.clips import Stream
from gaitwatch.gait.simulator.cycle import Limp

VGA, FULL_HD = Stream(), Stream(1920, 1080, 8)
SUB_STREAM = Stream(megabits=0.75, fps=15)
WALKER_EVERY_S, BUSY_CAPACITY, QUIET_CAMERAS = 30, 24, (24, 32)
LIMPER_EVERY_S, LIMPER_PASSES, CROWDED_CAMERAS = 8, 12, (1, 3)

Rows = Iterator[tuple[str, str]]


def cost(folder: Path) -> Rows:
    for stream, count in ((VGA, 12), (FULL_HD, 3)):
        size, room = f"{count} of {stream.width}x{stream.height}", _walk(stream)[:1]
        for key_every_s in (1, 4):
            clip = clips.encoded(
                folder / f"empty{stream.width}_{key_every_s}.mp4",
                room,
                replace(stream, key_every_s=key_every_s),
                8,
            )
            yield f"{size}, empty, a key frame in {key_every_s} s", _against_decoding(clip, count, pose=True)
    for stream, count, pose in ((VGA, 12, False), (FULL_HD, 3, False), (FULL_HD, 3, True)):
        what = f"{count} of {stream.width}x{stream.height}, busy, {'with' if pose else 'no'} pose"
        yield what, _against_decoding(busy(folder, stream), count, pose)


def capacity(folder: Path) -> Rows:
    """Two walkers a minute at each camera, with pose. A minute holds exactly two of them."""
    for count in QUIET_CAMERAS:
        yield f"{count} quiet cameras, with pose", describe(load.live(quiet(folder), count, 60, pose=True))


def fairness(folder: Path) -> Rows:
    """A real limper passes one camera again and again, while other cameras show a real crowd."""
    if not (data := clips.real_data()):
        yield "A limper beside crowds", "needs GAITWATCH_DATA"
        return
    upright, wide = Stream(480, 848), Stream(640, 360, 1.0, 25)
    walk = clips.filmed(data / "video/retimed/walk_01_left_limp.mp4", upright)
    # Someone who walks straight at the camera stays in the median, and would never seem to leave.
    middle = walk[0][
        upright.height // 5 : upright.height * 3 // 4, upright.width // 4 : upright.width * 3 // 4
    ]
    middle[:] = cv2.blur(middle, (upright.width // 3, 1))
    limper = clips.encoded(folder / "limper.mp4", walk, upright, LIMPER_EVERY_S)
    crowd = clips.encoded(folder / "station.mp4", clips.filmed(data / "video/crowds/station.mp4", wide), wide)
    for crowds in CROWDED_CAMERAS:
        measured = load.live(
            [limper, *[crowd] * crowds], 1 + crowds, LIMPER_EVERY_S * LIMPER_PASSES, pose=True
        )
        delays_ms = [
            latency_ms
            for record, latency_ms in zip(measured.records, measured.latencies_ms, strict=True)
            if record["source"] == "camera-0" and not record["finished"]
        ]
        alerts = f"{len(delays_ms)} of {LIMPER_PASSES} passes alert"
        late = f"{max(delays_ms, default=0):.0f} ms late at most"
        yield f"A limper beside {crowds} crowd(s)", f"{alerts}, {late}; {describe(measured)}"


def crowded(folder: Path) -> Rows:
    """A walker always in view, without pose."""
    for count in (BUSY_CAPACITY, 2 * BUSY_CAPACITY):
        yield f"{count} busy cameras", describe(load.live([busy(folder, VGA)], count, 30, pose=False))


def latency(folder: Path) -> Rows:
    """Short limps give an alert and a record each."""
    clip = clips.encoded(folder / "limps.mp4", clips.rendered(VGA, 4.0, Limp("left", severity=1.0)), VGA)
    yield (
        f"{BUSY_CAPACITY // 2} busy cameras",
        describe(load.live([clip], BUSY_CAPACITY // 2, 190, pose=False)),
    )


@functools.cache
def busy(folder: Path, stream: Stream) -> Path:
    return clips.encoded(folder / f"busy{stream.width}.mp4", _walk(stream), stream)


@functools.cache
def quiet(folder: Path) -> list[Path]:
    """Eight real people seen from the side, whom only pose can judge; else one simulated one."""
    data = clips.real_data()
    real = sorted(data.glob("video/side/nm_*.mp4"))[::4][:8] if data else []
    walks = (clips.filmed(clip, SUB_STREAM) for clip in real) if real else [_walk(SUB_STREAM)]
    return [
        clips.encoded(folder / f"quiet{number}.mp4", frames, SUB_STREAM, WALKER_EVERY_S)
        for number, frames in enumerate(walks)
    ]


_walk = functools.cache(clips.rendered)


def _against_decoding(clip: Path, count: int, pose: bool) -> str:
    measured, floor_ms = load.live([clip], count, 15, pose), load.live_decoding_ms(clip, count, 180)
    return f"{measured.cpu_ms / floor_ms:.2f} times decoding ({floor_ms:.2f} ms): {describe(measured)}"


def describe(measured: load.Load) -> str:
    counts, latencies_ms = measured.counts, measured.latencies_ms
    median, tail = np.percentile(latencies_ms or [np.nan], [50, 99])
    cores = ", ".join(f"{name} {cpu_s / measured.seconds:.2f}" for name, cpu_s in measured.cpu_s.items())
    return (
        f"{measured.cpu_ms:.2f} ms a frame (cores: {cores}), {measured.memory_gb:.2f} GB; "
        f"{counts['dropped']} of {counts['frames']} frames dropped, "
        f"{counts['unposed']} of {counts['posed'] + counts['unposed']} without their pose; "
        f"{measured.judged_a_minute:.0f} verdicts a minute {dict(measured.verdicts)}; "
        f"latency {median:.0f} ms median and {tail:.0f} ms at p99, of {len(latencies_ms)}; "
        f"{len(measured.problems)} problems in health"
    )
