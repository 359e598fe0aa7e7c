"""Recovers a camera's steady clock from frames that were stamped as they arrived.

A large key frame arrives late, and those queued behind it follow in a burst. That repeats about once a
stride, and so reads as a limp. Lateness is known by being paid back: a lost frame or a change of rate never
is, and keeps its times. Only frames that are late are held, until it is clear which they are.
"""

import contextlib
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace

import numpy as np

from gaitwatch.gait.samples import Keypoints, Picture
from gaitwatch.nodes.contract.readings import Reading

_REMEMBERED_FRAMES = 240  # several intervals between key frames
_FEWEST_FRAMES = 4  # from which a rate is told
_MOST_HELD_FRAMES = 120
_LONGEST_HOLD_S = 2.0
"""A queue that takes longer to drain is left as it is, so that alerts do not wait for it."""
_ON_TIME_PERIODS = 0.2  # jitter below this moves no heel strike measurably
_SLOWER_RATE_FRAMES = 4  # so many long intervals in a row are a lower rate, as in dim light, and no stall
_LEAST_STEADY_SHARE = 0.5  # of the intervals, that must be the usual one for it to count as the camera's
_SHORTEST_ENVELOPE_S = 1.5  # over less, any stamps lie near some line
_MOST_DROPPED_SHARE = 2 / 3
"""An interval shorter than what is left of the mean is part of a burst, and no sensor's period."""


def steadied(readings: Iterable[Reading]) -> Generator[Reading, None, None]:
    clock = SteadyClock()
    with contextlib.ExitStack() as stack:
        if isinstance(readings, Generator):
            stack.callback(readings.close)
        try:
            for reading in readings:
                if isinstance(reading, Picture | Keypoints):
                    yield from clock.push(reading)
                else:
                    yield from clock.interrupt()
                    yield reading
        except Exception:
            yield from clock.interrupt()
            raise
        yield from clock.interrupt()


class SteadyClock:
    def __init__(self) -> None:
        self._stamps_s: deque[float] = deque(maxlen=_REMEMBERED_FRAMES)
        self._held: list[Picture | Keypoints] = []
        self._period_s: float | None = None
        self._given_s = 0.0

    def push(self, frame: Picture | Keypoints) -> Iterator[Picture | Keypoints]:
        stamps_s = self._stamps_s
        stamps_s.append(frame.time_s)
        if not self._held and len(stamps_s) >= _FEWEST_FRAMES and self._is_uneven():
            self._period_s = _period_s(np.array(stamps_s)[:-1])
        self._held.append(frame)
        if len(stamps_s) == 1 or not self._may_catch_up():
            yield from self._release()

    def interrupt(self) -> Iterator[Picture | Keypoints]:
        """The next frame does not follow the last."""
        yield from self._release()
        self._stamps_s.clear()

    def _is_uneven(self) -> bool:
        before_s, last_s, now_s = (self._stamps_s[index] for index in (-3, -2, -1))
        return now_s - last_s > (1 + _ON_TIME_PERIODS) * min(last_s - before_s, self._period_s or np.inf)

    def _may_catch_up(self) -> bool:
        held, period_s = self._held, self._period_s
        if not period_s or held[-1].time_s - self._given_s < (len(held) + _ON_TIME_PERIODS) * period_s:
            return False
        if len(held) >= _MOST_HELD_FRAMES or held[-1].time_s - held[0].time_s > _LONGEST_HOLD_S:
            return False
        steps = np.diff(np.array(self._stamps_s)[-_SLOWER_RATE_FRAMES - 1 :]) / period_s
        resumed = len(held) > 2 and (np.abs(steps[-2:] - 1) < _ON_TIME_PERIODS / 4).all()
        return not resumed and not _is_slower(steps)

    def _release(self) -> list[Picture | Keypoints]:
        held, self._held = self._held, []
        if len(held) > 1 and self._period_s and not _only_lacks_frames(np.diff(self._stamps_s)):
            stamps_s, counts = np.array([frame.time_s for frame in held]), np.arange(1, len(held) + 1)
            period_s = min(self._period_s, (stamps_s[-1] - self._given_s) / len(held))
            # No frame was taken later than a period before the next.
            latest_s = np.minimum.accumulate((stamps_s - counts * period_s)[::-1])[::-1]
            times_s = np.maximum(latest_s, self._given_s) + counts * period_s
            if (stamps_s - times_s).max() > _ON_TIME_PERIODS * period_s:
                held = [replace(frame, time_s=t) for frame, t in zip(held, times_s.tolist(), strict=True)]
        if held:
            self._given_s = held[-1].time_s
        return held


def _period_s(stamps_s: np.ndarray) -> float | None:
    """The camera's, if it seems to have one."""
    steps_s = np.diff(stamps_s)
    if stamps_s[-1] - stamps_s[0] >= _SHORTEST_ENVELOPE_S:
        # Frames are late and never early, so those on time lie on a line under the rest (Moon et al. 1999).
        slope_s = _lower_envelope_slope(stamps_s)
        delays = stamps_s / slope_s - np.arange(len(stamps_s))
        touched = (part.min() - delays.min() < _ON_TIME_PERIODS for part in np.array_split(delays, 4))
        if len(delays) >= 4 and all(touched) and not _is_slower(steps_s / slope_s):
            return slope_s
    usual_s = float(np.median(steps_s))
    return (
        usual_s if np.mean(np.abs(steps_s / usual_s - 1) < _ON_TIME_PERIODS) >= _LEAST_STEADY_SHARE else None
    )


def _lower_envelope_slope(stamps_s: np.ndarray) -> float:
    """Of the edge of the lower convex hull that spans the middle."""
    left, half = 0, len(stamps_s) // 2
    while True:
        slopes = (stamps_s[left + 1 :] - stamps_s[left]) / np.arange(1, len(stamps_s) - left)
        left += 1 + int(np.flatnonzero(slopes <= slopes.min() + 1e-9)[-1])
        if left >= half:
            return float(slopes.min())


def _is_slower(steps: np.ndarray) -> bool:
    """`steps` are in periods."""
    long = steps > 1 + _ON_TIME_PERIODS / 2
    return bool(np.convolve(long, np.ones(_SLOWER_RATE_FRAMES)).max() >= _SLOWER_RATE_FRAMES)


def _only_lacks_frames(steps_s: np.ndarray) -> bool:
    """Whether every interval is a whole number of the shortest."""
    shortest_s = steps_s.min()
    if shortest_s < (1 - _MOST_DROPPED_SHARE) * steps_s.mean():
        return False
    counts = steps_s / np.median(steps_s[steps_s < (1 + _ON_TIME_PERIODS) * shortest_s])
    return bool((np.abs(counts - counts.round()) < _ON_TIME_PERIODS / 2).all())
