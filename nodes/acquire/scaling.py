"""Turns decoded frames of any size into upright pictures at the working size."""

import functools
import math
from collections.abc import Sequence

import cv2
import numpy as np

from gait.errors import InputError
from gait.samples import Picture

WORKING_PIXELS = 320 * 240
NEAR_ENOUGH = (320 * 180, 480 * 272)
MAX_PIXELS = 4096 * 4096
MIN_SIDE = 32

_ROTATIONS = {90: cv2.ROTATE_90_COUNTERCLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_CLOCKWISE}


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


def picture_from_planes(time_s: float, planes: Sequence[np.ndarray], rotation_deg: int = 0) -> Picture:
    """From Y, U and V, turned counterclockwise by `rotation_deg`."""
    full_height, full_width = planes[0].shape
    rotation = _ROTATIONS.get(rotation_deg % 360)
    if rotation_deg % 180 == 90:
        full_width, full_height = full_height, full_width
    width, height = working_size(full_width, full_height)
    picture = Picture(time_s, np.empty((height * 3 // 2, width), np.uint8), (full_width, full_height))
    for plane, target in zip(planes, picture.planes(), strict=True):
        if rotation is None:
            _shrink(plane, target)
        else:
            shape = target.shape if rotation == cv2.ROTATE_180 else target.shape[::-1]
            cv2.rotate(_shrink(plane, np.empty(shape, np.uint8)), rotation, target)
    return picture


def picture_from_bgr(time_s: float, image: np.ndarray) -> Picture:
    height, width = image.shape[:2]
    small = cv2.resize(image, working_size(width, height), interpolation=cv2.INTER_AREA)
    return Picture(time_s, cv2.cvtColor(small, cv2.COLOR_BGR2YUV_I420), (width, height))


def _shrink(plane: np.ndarray, target: np.ndarray) -> np.ndarray:
    # Halving is OpenCV's only fast area filter; it averages away what a linear step alone would alias.
    while plane.shape[1] > 2 * target.shape[1]:
        even = plane[: plane.shape[0] // 2 * 2, : plane.shape[1] // 2 * 2]
        plane = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.resize(plane, target.shape[::-1], target, interpolation=cv2.INTER_LINEAR)
