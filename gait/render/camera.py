"""A pinhole camera above the origin of the room's floor, looking along +z."""

from dataclasses import dataclass

import numpy as np

NEAREST_DEPTH_M = 0.2


@dataclass(frozen=True)
class Camera:
    height_m: float = 1.8
    tilt_deg: float = 13.0
    """Downward."""
    roll_deg: float = 0.0
    vertical_fov_deg: float = 50.0
    width: int = 640
    height: int = 480
    fps: int = 30

    def project(self, points_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pixel positions (..., 2) of room points (..., 3), and the pixels per metre at each."""
        tilt, roll = np.radians([self.tilt_deg, self.roll_deg])
        x, y, z = points_m[..., 0], points_m[..., 1] - self.height_m, points_m[..., 2]
        depth_m = np.maximum(z * np.cos(tilt) - y * np.sin(tilt), NEAREST_DEPTH_M)
        scale = self.height / 2 / np.tan(np.radians(self.vertical_fov_deg) / 2) / depth_m
        # With y up and z ahead in a right-handed room, x points to the camera's left.
        right, down = -x * scale, -(y * np.cos(tilt) + z * np.sin(tilt)) * scale
        column = self.width / 2 + right * np.cos(roll) - down * np.sin(roll)
        row = self.height / 2 + right * np.sin(roll) + down * np.cos(roll)
        return np.stack([column, row], axis=-1), scale
