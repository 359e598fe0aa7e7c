"""Draws walkers in the room frame by frame, and encodes the frames."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import av
import cv2
import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render.body import Figure, draw_capsule, dress
from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.render.look import Look
from gaitwatch.gait.render.room import draw_room
from gaitwatch.gait.samples import Picture

TAIL_S = 0.1
DRIFT_PERIOD_S = 5.0
SHADOW_COARSENESS = 4
SHADOW_REACH_M = 0.6
"""Only parts this near the floor shade it, as under ceiling lights."""
SHADOW_SPREAD = 2.2
SHADING, GLOSS = ((1.0, 0.8), (0.78, 0.95), (0.45, 1.05)), 40
"""From a part's rim inward: its size, and how much light it gets."""
NOISE_OFFSETS = 4096
DEFAULT_CAMERA, DEFAULT_LOOK = Camera(), Look()


def film(
    motions: Sequence[Motion],
    path: Path | str,
    camera: Camera = DEFAULT_CAMERA,
    look: Look = DEFAULT_LOOK,
    seed: int = 0,
    looks: Sequence[Look] = (),
) -> None:
    """Write the frames of `shoot` as H.264, marked as synthetic in the file's own metadata."""
    options = {"movflags": "+faststart"} if Path(path).suffix.lower() in (".mp4", ".mov") else {}
    try:
        with av.open(str(path), "w", options=options) as container:
            container.metadata["comment"] = "Synthetic: a skeleton rendered by gaitwatch"
            stream = container.add_stream("libx264", camera.fps, {"crf": str(look.crf), "preset": "veryfast"})
            stream.width, stream.height, stream.pix_fmt = camera.width, camera.height, "yuv420p"
            stream.codec_context.thread_count = 1
            for picture in shoot(motions, camera, look, seed, looks):
                container.mux(stream.encode(av.VideoFrame.from_ndarray(picture.yuv, format="yuv420p")))
            container.mux(stream.encode(None))
    except (av.FFmpegError, OSError, ValueError) as error:
        raise InputError(f"{path}: cannot write the video ({error}); name a writable .mp4 file") from error


def shoot(
    motions: Sequence[Motion],
    camera: Camera = DEFAULT_CAMERA,
    look: Look = DEFAULT_LOOK,
    seed: int = 0,
    looks: Sequence[Look] = (),
) -> Iterator[Picture]:
    """Frames from time 0 until the last walker is done. Motions are in the room's frame: see `place`.

    `looks` dresses each walker in their own way; by default all are as `look` says.
    """
    rng = np.random.default_rng(seed)
    room = draw_room(camera, look, rng)
    times_s = np.arange(0, max(motion.time_s[-1] for motion in motions) + TAIL_S, 1 / camera.fps)
    figures = [
        dress(_resample(motion, times_s), own)
        for motion, own in zip(motions, looks or [look] * len(motions), strict=True)
    ]
    pixels = camera.height * camera.width
    grain = np.round(rng.normal(0, look.noise, pixels + NOISE_OFFSETS)).astype(np.int16)
    for frame, time_s in enumerate(times_s.tolist()):
        image = room.copy()
        present = [
            figure
            for figure, motion in zip(figures, motions, strict=True)
            if motion.time_s[0] <= time_s <= motion.time_s[-1]
        ]
        if present:
            _draw_figures(image, present, frame, camera, look)
        exposure = 1 + look.exposure_drift * np.sin(2 * np.pi * time_s / DRIFT_PERIOD_S)
        yuv = cv2.cvtColor(cv2.convertScaleAbs(image, alpha=exposure), cv2.COLOR_BGR2YUV_I420)
        noise = grain[rng.integers(NOISE_OFFSETS) :][:pixels].reshape(camera.height, camera.width)
        yuv[: camera.height] = cv2.add(yuv[: camera.height], noise, dtype=cv2.CV_8U)
        yield Picture(time_s, yuv)


def _resample(motion: Motion, times_s: np.ndarray) -> np.ndarray:
    columns = motion.joints.reshape(len(motion.time_s), -1).T
    resampled = np.stack([np.interp(times_s, motion.time_s, column) for column in columns], axis=1)
    return resampled.reshape(len(times_s), -1, 3)


def _draw_figures(image: np.ndarray, figures: list[Figure], frame: int, camera: Camera, look: Look) -> None:
    ends_m = np.concatenate([figure.ends_m[frame] for figure in figures])
    radii_m = np.concatenate([figure.radii_m for figure in figures])
    colours = [colour for figure in figures for colour in figure.colours]
    shaded = [figure.shaded for figure in figures for _ in figure.colours]
    _shade_floor(image, ends_m, radii_m, camera, look)
    ends_px, scale = camera.project(ends_m)
    radii_px = np.maximum(radii_m * scale - 0.5, 0.1)  # smoothed edges are drawn half a pixel wide
    for part in np.argsort(scale.sum(axis=1)):
        for size, light in SHADING if shaded[part] else ((1.0, 1.0),):
            lit = tuple(light * channel + GLOSS * (light - 1) for channel in colours[part])
            draw_capsule(image, ends_px[part], size * radii_px[part], lit)


def _shade_floor(
    image: np.ndarray, ends_m: np.ndarray, radii_m: np.ndarray, camera: Camera, look: Look
) -> None:
    """Darken the floor under the legs, and where a polished floor would mirror them."""
    shade = np.zeros((camera.height // SHADOW_COARSENESS, camera.width // SHADOW_COARSENESS), np.uint8)
    low = ends_m[..., 1].min(axis=1) < SHADOW_REACH_M
    for flip, depth, spread in ((-1, look.reflection, 1.0), (0, look.shadow, SHADOW_SPREAD)):
        ends_px, scale = camera.project(ends_m[low] * (1, flip, 1))
        for ends, radii in zip(ends_px, radii_m[low] * scale * spread, strict=True):
            draw_capsule(shade, ends / SHADOW_COARSENESS, radii / SHADOW_COARSENESS, (255 * depth,))
    light = cv2.cvtColor(255 - cv2.GaussianBlur(shade, (0, 0), camera.height / 200), cv2.COLOR_GRAY2BGR)
    cv2.multiply(image, cv2.resize(light, (camera.width, camera.height)), image, 1 / 255)
