"""Turns the picture of a camera that is mounted on its side, upside down or at a slant."""

import cv2
import numpy as np

from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.contract.readings import Decoded


def rotated(picture: Decoded, clockwise_deg: float | None) -> Decoded:
    """Quarter turns swap width and height. The rest of the angle keeps the size, and loses the corners."""
    if not clockwise_deg or not clockwise_deg % 360:
        return picture
    quarters = round(clockwise_deg / 90)
    slant_deg = clockwise_deg - 90 * quarters

    def turn(yuv: np.ndarray) -> np.ndarray:
        planes = [np.rot90(plane, -quarters) for plane in Picture(0, yuv).planes()]
        if slant_deg:
            planes = [_slanted(np.ascontiguousarray(plane), slant_deg) for plane in planes]
        return np.concatenate([plane.ravel() for plane in planes]).reshape(-1, planes[0].shape[1])

    width, height = picture.full_size or (picture.width, picture.height)
    size = (height, width) if quarters % 2 else (width, height)
    return Decoded(picture.time_s, turn(picture.yuv), size, enlarge=lambda: turn(picture.enlarge()))


def _slanted(plane: np.ndarray, clockwise_deg: float) -> np.ndarray:
    """The gaps are grey: a repeated edge would smear whoever crosses it into a second person."""
    height, width = plane.shape
    matrix = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), -clockwise_deg, 1)
    return cv2.warpAffine(plane, matrix, (width, height), borderValue=(128,))
