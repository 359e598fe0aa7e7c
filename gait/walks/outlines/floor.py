"""Optional calibration: where on the floor, in metres, a pixel lies."""

import numpy as np

from gaitwatch.gait.camera import CameraSettings


def floor_homography(settings: CameraSettings, width: int, height: int) -> np.ndarray | None:
    """The 3×3 map from pixels to the floor, or None for a camera that is not calibrated."""
    if settings.floor_points:  # the direct linear transform (Hartley and Zisserman 2004)
        rows = []
        for point in settings.floor_points:
            pixel, (x, y) = np.array([*point.picture, 1.0]), point.floor_m
            rows += [[*pixel, 0, 0, 0, *(-x * pixel)], [0, 0, 0, *pixel, *(-y * pixel)]]
        homography = np.linalg.svd(np.array(rows))[2][-1].reshape(3, 3)
        return homography * np.sign(homography[2] @ pixel) / (width, height, 1)
    if settings.camera_height_m is None or settings.camera_tilt_deg is None:
        return None
    focal_px = height / 2 / np.tan(np.radians(settings.vertical_fov_deg) / 2)
    sin, cos = np.sin(np.radians(settings.camera_tilt_deg)), np.cos(np.radians(settings.camera_tilt_deg))
    to_ray = np.array([[1, 0, -width / 2], [0, 1, -height / 2], [0, 0, focal_px]])
    return np.array([[1, 0, 0], [0, -sin, cos], np.array([0, cos, sin]) / settings.camera_height_m]) @ to_ray


def floor_speed_mps(homography: np.ndarray, time_s: np.ndarray, x: np.ndarray, y: np.ndarray) -> float | None:
    """The speed of a point on the floor; None if it is above the horizon, as with a wrong calibration."""
    mapped = homography @ np.array([x, y, np.ones_like(x)])
    if mapped[2].min() <= 0:
        return None
    return float(np.hypot(*np.polyfit(time_s, (mapped[:2] / mapped[2]).T, 1)[0]))
