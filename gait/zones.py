"""The installer's polygons, as a mask and as a test."""

from collections.abc import Collection

import cv2
import numpy as np

from gaitwatch.gait.camera import Polygon


def draw_zones(polygons: list[Polygon], shape: tuple[int, ...]) -> np.ndarray:
    inside = np.zeros(shape, np.uint8)
    for polygon in polygons:
        cv2.fillPoly(inside, [np.round(np.array(polygon) * shape[::-1]).astype(np.int32)], (1,))
    return inside


def encloses(polygon: Polygon, point: Collection[float]) -> bool:
    x, y = map(float, point)
    return cv2.pointPolygonTest(np.array(polygon, np.float32), (x, y), False) >= 0
