"""Simulated corridor video, encoded as a network camera would: a key frame a second and no B-frames."""

import functools
import math
import time
from pathlib import Path

import av

from gaitwatch.gait.render import Camera, Look, place, shoot
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk


def corridor(path: Path, width: int, height: int, megabits: float, fps: int = 30) -> Path:
    """One normal walker, in view nearly throughout. Sensor noise fills the bit rate."""
    motion = walk(library.find(Walker(speed_mps=1.2)), distance_m=6).motion
    camera = Camera(width=width, height=height, fps=fps)
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", fps, {"preset": "veryfast", "g": str(fps), "bf": "0"})
        stream.width, stream.height, stream.bit_rate = width, height, int(megabits * 1e6)
        for picture in shoot([place(motion)], camera, Look(noise=3.0)):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture.yuv, format="yuv420p")))
        container.mux(stream.encode(None))
    return path


def repeated(clip: Path, path: Path, seconds: float, skipped: int = 0) -> Path:
    """The clip over and over, as one unbroken stream, from its key frame number `skipped`."""
    with av.open(str(clip)) as source, av.open(str(path), "w") as target:
        video = source.streams.video[0]
        stream = target.add_stream_from_template(video)
        packets = [(bytes(p), p.pts, p.dts, p.is_keyframe) for p in source.demux(video) if p.size]
        first = [pts for _, pts, _, key in packets if key][skipped]
        for turn in range(math.ceil(seconds / (video.duration * video.time_base))):
            shift = turn * video.duration - first
            for data, pts, dts, key in (each for each in packets if each[1] + shift >= 0):
                packet = av.Packet(data)
                packet.pts, packet.dts = pts + shift, dts + shift
                packet.stream, packet.time_base, packet.is_keyframe = stream, video.time_base, key
                target.mux(packet)
    return path


@functools.cache
def decoding_ms(clip: Path) -> float:
    """CPU a frame for PyAV to decode on one thread, and do nothing else: the best of three."""

    def once() -> float:
        with av.open(str(clip)) as container:
            container.streams.video[0].thread_count = 1
            started_s = time.process_time()
            count = sum(1 for _ in container.decode(video=0))
        return 1e3 * (time.process_time() - started_s) / count

    return min(once() for _ in range(3))
