"""The grid of cells that a frame is judged on, and the installer's zones drawn on it."""

import cv2
import numpy as np
from numpy import uint16

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.kernel import kernel
from gaitwatch.gait.samples import DepthMap, Picture
from gaitwatch.gait.silhouette.depth import NO_BODY
from gaitwatch.gait.zones import draw_zones

MOST_CELLS = 140_000  # larger pictures are judged at half size, where their colour is anyway


class Grid:
    def __init__(self, width: int, height: int, settings: CameraSettings) -> None:
        self.width, self.height = width, height
        self.cell_px = 2 if width * height > MOST_CELLS else 1
        self.shape = (height // self.cell_px, width // self.cell_px)
        self.watched = draw_zones(settings.watch, self.shape) if settings.watch else None
        self.not_ignored = 1 - draw_zones(settings.ignore, self.shape) if settings.ignore else None
        self._colour = np.empty((3, *self.shape), np.uint8)

    def cells(self, sample: Picture | DepthMap) -> np.ndarray:
        """The planes of a frame, one value a cell. The array is reused for the next frame."""
        rows, columns = self.shape
        if isinstance(sample, DepthMap):
            picked = np.s_[: rows * self.cell_px : self.cell_px, : columns * self.cell_px : self.cell_px]
            planes = np.zeros((2, rows, columns), np.uint16)
            planes[0] = sample.depth_mm[picked]
            if sample.body_index is not None:
                planes[1] = sample.body_index[picked] != NO_BODY
            return planes
        for plane, cells in zip(sample.planes(), self._colour, strict=True):
            if plane.shape == self.shape:
                cells[:] = plane
            elif self.cell_px == 1:
                upsample_twice(plane, cells)
            else:
                cv2.resize(plane, self.shape[::-1], cells, interpolation=cv2.INTER_AREA)
        return self._colour


@kernel()
def upsample_twice(plane: np.ndarray, out: np.ndarray) -> None:
    """Bilinear, as `cv2.resize` would, in a fraction of its time. Writes two cells as one word."""
    rows, columns = plane.shape
    blend = np.empty(columns + 2, uint16)
    here, after, words = blend[1:], blend[2:], out.view(uint16)
    for r in range(2 * rows):
        near, far = plane[r // 2], plane[min(max(r // 2 + r % 2 * 2 - 1, 0), rows - 1)]
        for c in range(columns):
            here[c] = uint16(3 * near[c] + far[c])
        blend[0], blend[-1] = blend[1], blend[-2]
        pairs = words[r]
        for c in range(columns):
            shared = uint16(3 * here[c] + 8)
            pairs[c] = uint16(uint16(shared + blend[c]) >> 4) | uint16((shared + after[c]) << 4 & 0xFF00)
