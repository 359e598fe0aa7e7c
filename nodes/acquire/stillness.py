"""Whether anything as tall as a far person has changed in a picture."""

import cv2
import numpy as np

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.zones import draw_zones

_ROWS = 60
_FEWEST_ROWS = 4
"""Half the height of the smallest person who is judged, and more than that of a burnt-in clock."""
_SHARE_OF_CONTRAST = 0.7


class Stillness:
    """Compares with the last picture that it was told to keep, so that a slow approach adds up."""

    def __init__(self, settings: CameraSettings) -> None:
        self._ignored = settings.ignore
        self._levels = _SHARE_OF_CONTRAST * min(settings.min_contrast, 10)
        self._kept = np.zeros((0, 0, 3), np.uint8)

    def is_broken_by(self, picture: Picture, keep: bool = True) -> bool:
        thumbnail = _thumbnail(picture)
        if thumbnail.shape == self._kept.shape:
            changed = cv2.absdiff(thumbnail, self._kept) > self._levels
            if self._ignored:
                changed[draw_zones(self._ignored, changed.shape[:2]) > 0] = False
            if np.count_nonzero(changed.reshape(_ROWS, -1).any(axis=1)) < _FEWEST_ROWS:
                return False
        if keep:
            self._kept = thumbnail
        return True


def _thumbnail(picture: Picture) -> np.ndarray:
    size = max(round(_ROWS * picture.width / picture.height), 1), _ROWS
    return cv2.merge([cv2.resize(plane, size, interpolation=cv2.INTER_AREA) for plane in picture.planes()])
