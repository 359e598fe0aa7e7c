"""Turns one person's keypoints into a slice twice a second, whenever the network can read them."""

from collections import deque

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.walks.movement import network
from gaitwatch.gait.walks.movement.features import GAIT_FEATURES, SEEN_SHARE, SIGN_FEATURES
from gaitwatch.gait.walks.movement.window import (
    DURATION_S,
    FEWEST_FRAMES,
    LONGEST_BRIDGE_S,
    RATE_HZ,
    SHOULDER,
    frames_seen,
    window_of,
)

EVERY_S = 0.45  # about a step
_LEAST_NEWS_S = 0.1  # less would only repeat the window before
_KEPT_S = 1.1  # about a stride, in which a walk may already have begun
_FACING_BODIES = 0.18  # wider shoulders are seen from the front or the back
_LOWEST_FPS = 5.9  # the network was trained down to 7, less some lost frames
_FRESH_FRAMES = 4
"""Of a window's last seven, this many must be seen. Otherwise it would only repeat the one before."""


def slice_of(window: np.ndarray, logits: np.ndarray) -> Features | None:
    """None if the network cannot tell: the person stands, sits or runs, or their legs are only guessed."""
    if logits[network.READABLE] < 0:
        return None
    gaits, signs = (logits[part] - np.logaddexp.reduce(logits[part]) for part in (network.GAIT, network.SIGN))
    names = (*GAIT_FEATURES, *SIGN_FEATURES.values(), SEEN_SHARE)
    values = (*gaits, *np.exp(signs), _steady_share(window))
    return {name: round(float(value), 2) for name, value in zip(names, values, strict=True)}


def _steady_share(window: np.ndarray) -> float:
    """The frames that were seen, less those in which the body faces the other way than in most.

    A pose network that cannot tell a front from a back, as on a dark figure, is guessing the legs too.
    """
    gap = np.diff(window[:, SHOULDER, 0], axis=1)
    turned = min((gap > _FACING_BODIES).sum(), (gap < -_FACING_BODIES).sum())
    return (frames_seen(window).sum() - turned) / len(window)


class Windows:
    """The latest keypoints of one track. They outlast a gap, as when someone passes behind a pillar."""

    def __init__(self) -> None:
        self._frames: deque[tuple[float, np.ndarray]] = deque()
        self._due_s = -np.inf

    def push(self, time_s: float, points: np.ndarray) -> np.ndarray | None:
        """Takes the `JOINTS` of one frame, and gives the window that ends there if one is due."""
        if self._frames and time_s <= self._frames[-1][0]:
            return None
        self._frames.append((time_s, points))
        self.forget(time_s - DURATION_S - LONGEST_BRIDGE_S)
        if time_s < max(self._due_s, self._frames[0][0] + (FEWEST_FRAMES - 1) / RATE_HZ):
            return None
        times_s, recent = map(np.array, zip(*self._frames, strict=True))
        window = window_of(times_s, recent, time_s) if np.median(np.diff(times_s)) < 1 / _LOWEST_FPS else None
        if window is None or frames_seen(window)[-round(EVERY_S * RATE_HZ) :].sum() < _FRESH_FRAMES:
            return None
        self._due_s = time_s + EVERY_S
        return window

    def read(self, time_s: float, points: np.ndarray) -> Features | None:
        """What cannot be read is mostly let go, so that standing up is no part of the walk that follows."""
        if (window := self.push(time_s, points)) is None:
            return None
        features = slice_of(window, network.shipped_network().read(window[None])[0])
        if features is None:
            self.forget(time_s - _KEPT_S)
        return features

    def read_last(self) -> Features | None:
        """When the track stops, so that its last step is read too."""
        if not self._frames or self._frames[-1][0] < self._due_s - EVERY_S + _LEAST_NEWS_S:
            return None
        self._due_s = -np.inf
        return self.read(*self._frames.pop())

    def forget(self, before_s: float) -> None:
        while self._frames and self._frames[0][0] < before_s:
            self._frames.popleft()
