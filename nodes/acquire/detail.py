"""Chooses the frames that carry more pixels, for pose: about 15 a second, and none while nothing moves."""

import cv2
import numpy as np

from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.contract.readings import Decoded

_CLOSEST_S = 0.045
_LINGER_S = 1.5
_CHANGE_LEVELS = 10  # grey levels, by which a pixel of the thumbnail has changed
_FEWEST_CHANGED = 4  # such pixels are movement


class Detail:
    def __init__(self) -> None:
        self._thumbnail = np.zeros((0, 0), np.uint8)
        self._checked_s = self._moved_s = -np.inf
        self._recorded = False
        """Whether the source is a recording that has made this choice already."""

    def choose(self, picture: Picture) -> np.ndarray | None:
        self._recorded |= picture.detail is not None
        if self._recorded or not self._is_due(picture):
            return picture.detail
        return picture.enlarge() if isinstance(picture, Decoded) else picture.yuv

    def _is_due(self, picture: Picture) -> bool:
        if 0 <= picture.time_s - self._checked_s < _CLOSEST_S:
            return False
        self._checked_s, thumbnail = picture.time_s, picture.planes()[0]
        for _ in range(2):
            thumbnail = cv2.resize(thumbnail, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        # Against the last picture that differed, so that a slow approach adds up.
        if (
            thumbnail.shape != self._thumbnail.shape
            or np.count_nonzero(cv2.absdiff(thumbnail, self._thumbnail) > _CHANGE_LEVELS) >= _FEWEST_CHANGED
        ):
            self._thumbnail, self._moved_s = thumbnail, picture.time_s
        return picture.time_s - self._moved_s < _LINGER_S
