"""An empty corridor, with enough doors and floor joints to give a background some edges."""

import cv2
import numpy as np

from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.render.look import Look

HALF_WIDTH_M = 2.2
LENGTH_M = 20.0
NEAR_M = 1.0
DOOR_HEIGHT_M = 2.05
TILE_M = 0.6


def draw_room(camera: Camera, look: Look, rng: np.random.Generator) -> np.ndarray:
    """uint8 (height, width, 3), BGR."""
    image = np.full((camera.height, camera.width, 3), look.wall, np.uint8)

    def fill(corners_m: list[tuple[float, float, float]], colour: np.ndarray) -> None:
        corners = camera.project(np.array(corners_m))[0]
        cv2.fillConvexPoly(image, corners.round().astype(np.int32), colour.tolist(), cv2.LINE_AA)

    def pave(left: float, right: float, near: float, far: float, colour: np.ndarray) -> None:
        fill([(left, 0, near), (right, 0, near), (right, 0, far), (left, 0, far)], colour)

    floor, wall = np.array(look.floor), np.array(look.wall)
    pave(-HALF_WIDTH_M, HALF_WIDTH_M, NEAR_M, LENGTH_M, floor)
    for x in np.arange(-HALF_WIDTH_M, HALF_WIDTH_M, TILE_M):
        pave(x, x + 0.005, NEAR_M, LENGTH_M, floor * 0.9)
    for z in np.arange(NEAR_M, LENGTH_M / 2, TILE_M):
        pave(-HALF_WIDTH_M, HALF_WIDTH_M, z, z + 0.005, floor * 0.9)
    for x in (-HALF_WIDTH_M, HALF_WIDTH_M):
        for z in np.arange(rng.uniform(2, 4), LENGTH_M - 1, 3.0):
            door = [(x, 0, z), (x, DOOR_HEIGHT_M, z), (x, DOOR_HEIGHT_M, z + 1), (x, 0, z + 1)]
            fill(door, wall * rng.uniform(0.45, 0.8) * (0.8, 0.9, 1.0))
    patches = rng.normal(1, 0.03, (4, 4))
    lighting = cv2.resize(patches, (camera.width, camera.height), interpolation=cv2.INTER_CUBIC)
    return np.clip(image * lighting[..., None], 0, 255).astype(np.uint8)
