"""Turns decoded frames of any size into upright pictures at the working size."""

import functools
import math
from collections.abc import Callable, Sequence

import cv2
import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire.geometry import AS_STORED, Geometry
from gaitwatch.nodes.contract.readings import Decoded

WORKING_PIXELS = 320 * 240
NEAR_ENOUGH = (320 * 180, 480 * 272)
DETAIL_PIXELS = 1280 * 960
MAX_PIXELS = 4096 * 4096
MIN_SIDE = 32


@functools.lru_cache
def working_size(width: int, height: int) -> tuple[int, int]:
    """Even, of the same shape, and never larger than the frame."""
    scale = min(1.0, math.sqrt(WORKING_PIXELS / (width * height)))
    for halved in (1, 1 / 2, 1 / 4, 1 / 8):  # far quicker than other ratios, so worth some pixels either way
        if NEAR_ENOUGH[0] <= width * height * halved**2 <= NEAR_ENOUGH[1]:
            scale = halved
    return int(width * scale) // 2 * 2, int(height * scale) // 2 * 2


def check_size(name: str, width: int, height: int) -> None:
    if width * height > MAX_PIXELS or min(width, height) < MIN_SIDE:
        raise InputError(
            f"{name}: frames of {width}x{height} are outside the limits; "
            f"use at least {MIN_SIDE} pixels a side and at most {MAX_PIXELS / 1e6:.1f} megapixels"
        )


def detail_size(width: int, height: int) -> tuple[int, int]:
    """All that the frame has, halved until it is no more than about a megapixel."""
    while width * height > DETAIL_PIXELS:
        width, height = width // 2, height // 2
    return width // 2 * 2, height // 2 * 2


def picture_from_planes(
    time_s: float, planes: Sequence[np.ndarray], geometry: Geometry = AS_STORED, full_range: bool = False
) -> Decoded:
    """From Y, U and V. Pictures are in the limited range, 16 to 235."""

    def scaled(width: int, height: int) -> np.ndarray:
        picture = Picture(time_s, np.empty((height * 3 // 2, width), np.uint8))
        for plane, target in zip(planes, picture.planes(), strict=True):
            if geometry.upright:
                _shrink(plane, target)
            else:
                shape = target.shape[::-1] if geometry.transposed else target.shape
                target[:] = geometry.turn(_shrink(plane, np.empty(shape, np.uint8)))
        if full_range:
            luma, chroma = picture.yuv[:height], picture.yuv[height:]
            cv2.convertScaleAbs(luma, luma, 219 / 255, 16)
            cv2.convertScaleAbs(chroma, chroma, 224 / 255, 128 - 128 * 224 / 255)
        return picture.yuv

    return _decoded(time_s, geometry.shown_size(*planes[0].shape[::-1]), scaled)


def picture_from_bgr(time_s: float, image: np.ndarray, pixel_aspect: float = 1.0) -> Decoded:
    def scaled(width: int, height: int) -> np.ndarray:
        small = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
        return cv2.cvtColor(small, cv2.COLOR_BGR2YUV_I420)

    return _decoded(time_s, Geometry(pixel_aspect).shown_size(image.shape[1], image.shape[0]), scaled)


def _decoded(time_s: float, full_size: tuple[int, int], scaled: Callable[[int, int], np.ndarray]) -> Decoded:
    yuv = scaled(*working_size(*full_size))
    return Decoded(time_s, yuv, full_size, enlarge=lambda: scaled(*detail_size(*full_size)))


def _shrink(plane: np.ndarray, target: np.ndarray) -> np.ndarray:
    # Halving is OpenCV's only fast area filter; it averages away what a linear step alone would alias.
    while plane.shape[1] > 2 * target.shape[1] and plane.shape[0] >= 2 * target.shape[0]:
        even = plane[: plane.shape[0] // 2 * 2, : plane.shape[1] // 2 * 2]
        plane = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.resize(plane, target.shape[::-1], target, interpolation=cv2.INTER_LINEAR)
