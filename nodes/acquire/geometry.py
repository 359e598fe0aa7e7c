"""How a stored frame is to be shown: turned, flipped, and stretched to square pixels."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

_MAX_STRETCH = 4.0  # beyond this, a stated aspect ratio is a writer's mistake, such as a density of 72 by 1
_FLIP_CODES = {(True, False): 1, (False, True): 0, (True, True): -1}


@dataclass(frozen=True, slots=True)
class Geometry:
    """Rows and columns are swapped first, and the flips are of what that gives."""

    pixel_aspect: float = 1.0
    """A stored pixel's width over its height."""
    transposed: bool = False
    flip_x: bool = False
    flip_y: bool = False

    @classmethod
    def from_matrix(cls, matrix: bytes | None, pixel_aspect: float) -> Self:
        """FFmpeg's display matrix shows (x, y) at (ax + cy, bx + dy). Taken to the nearest quarter turn."""
        a, b, _, c, d = np.frombuffer(matrix, np.int32)[:5].tolist() if matrix else (1, 0, 0, 0, 1)
        if abs(b) + abs(c) > abs(a) + abs(d):
            return cls(pixel_aspect, True, c < 0, b < 0)
        return cls(pixel_aspect, False, a < 0, d < 0)

    def shown_size(self, width: int, height: int) -> tuple[int, int]:
        """The coarser side is stretched, so that no detail is given up."""
        if 1 < self.pixel_aspect <= _MAX_STRETCH:
            width = round(width * self.pixel_aspect)
        elif 1 / _MAX_STRETCH <= self.pixel_aspect < 1:
            height = round(height / self.pixel_aspect)
        return (height, width) if self.transposed else (width, height)

    @property
    def upright(self) -> bool:
        return not (self.transposed or self.flip_x or self.flip_y)

    def turn(self, plane: np.ndarray) -> np.ndarray:
        plane = cv2.transpose(plane) if self.transposed else plane
        code = _FLIP_CODES.get((self.flip_x, self.flip_y))
        return plane if code is None else cv2.flip(plane, code)


AS_STORED = Geometry()
