"""Chooses the reader for a source."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import holds_motion, read_motion
from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.samples import Bodies
from gaitwatch.nodes.acquire.detector import read_detector
from gaitwatch.nodes.acquire.images import read_images
from gaitwatch.nodes.acquire.ip_camera import read_ip_camera
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.pixelless import with_settings
from gaitwatch.nodes.acquire.rotation import rotated
from gaitwatch.nodes.acquire.steady_clock import steadied
from gaitwatch.nodes.acquire.usb_camera import read_camera
from gaitwatch.nodes.acquire.video import play_video
from gaitwatch.nodes.contract.readings import Reading, Sample
from gaitwatch.nodes.contract.recording import is_recording, read_recording, recorded_sources
from gaitwatch.nodes.contract.settings import SourceSettings


def read_source(source: SourceSettings, pace: Pace | None = None) -> Iterator[Reading]:
    pace = pace or Pace()
    if source.url.startswith("camera:"):
        return steadied(read_camera(source))
    if source.url.startswith("kinect:"):
        from gaitwatch.nodes.acquire.kinect import read_kinect

        return with_settings(read_kinect(source.url), source)
    if source.endpoint:
        return with_settings(read_detector(source, pace), source)
    if not source.is_file:
        return steadied(read_ip_camera(source, pace))

    path = Path(source.url)
    if not path.exists():
        raise InputError(f"{source.url}: no such file or folder; check the path")
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{source.url}: the file is empty; copy or export it again")
    if is_recording(path):
        made_with = recorded_sources(path)
        recorded = made_with.get(source.channel or next(iter(made_with), ""), {})
        return with_settings(read_recording(path, source.channel), source, recorded)
    if holds_motion(path):
        motion = read_motion(path, source, source.fps)
        if isinstance(motion, Motion2D):
            return with_settings(steadied(motion.frames()), source)
        frames = zip(motion.time_s, motion.joints, strict=True)
        return with_settings((Bodies(float(t), [1], joints[None]) for t, joints in frames), source)
    if path.is_dir():
        return (
            rotated(replace(image, time_s=image.time_s / source.slow_motion), source.rotate_deg)
            for image in read_images(path, source.fps)
        )
    return steadied(play_video(source, pace))


def first_sample(source: SourceSettings) -> Sample:
    """Proves that the source can be read."""
    for reading in read_source(source):
        if isinstance(reading, Sample):
            return reading
    raise InputError(f"{source.url}: holds no frames; record it again")
