"""Foreground as published: the difference of successive frames (Okusa and Kamakura 2013, Eq. 1).

Departure: the paper's threshold of 0 marks every pixel of a real sensor, so it is `min_contrast` here.
"""

import cv2
import numpy as np

from gaitwatch.gait.camera import WATCHING


class FrameDifference:
    state = WATCHING

    def __init__(self, min_contrast: float) -> None:
        self._min_contrast = min_contrast
        self._previous: np.ndarray | None = None

    def segment(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray) -> np.ndarray:
        previous = frame[0] if self._previous is None else self._previous
        moved = (cv2.absdiff(frame[0], previous) > self._min_contrast).view(np.uint8)
        # Moving rims are a cell thick, and would not outlast the clean-up that follows.
        return cv2.dilate(moved, np.ones((2, 2), np.uint8))

    def learn(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray, runs: np.ndarray) -> None:
        self._previous = frame[0].copy()
