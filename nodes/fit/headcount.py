"""When more than one person was in a source's view. Those outside its `watch` zone do not count."""

from collections import deque

import numpy as np

from gaitwatch.gait.camera import Flag, Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.samples import Bodies, Keypoints

_FLICKER_S = 0.3
"""For this long in a walk, a second figure may be a shadow or a piece of the walker's own outline."""
_LONGEST_FRAME_S = 0.2
"""The most that one sample stands for, so that a gap in the stream is not counted as company."""
_REMEMBERED_SPELLS = 256


class Headcount:
    """Of one session."""

    def __init__(self) -> None:
        self._spells: deque[list[float]] = deque(maxlen=_REMEMBERED_SPELLS)
        """The start and end of each stretch with several people, in order."""
        self._seen_s: dict[type, float] = {}

    def add(self, sample: object) -> None:
        if isinstance(sample, Scene):
            several = len(sample.flags) > 1 and np.count_nonzero(sample.flags & Flag.UNWATCHED == 0) > 1
        elif isinstance(sample, Keypoints):
            several = len({*sample.tracks, *sample.waiting}) > 1
        elif isinstance(sample, Bodies):
            several = len(sample.tracks) > 1
        else:
            return
        now_s = sample.time_s
        since_s = max(self._seen_s.get(type(sample), now_s), now_s - _LONGEST_FRAME_S)
        self._seen_s[type(sample)] = now_s
        if several and self._spells and since_s <= self._spells[-1][1]:
            self._spells[-1][1] = max(now_s, self._spells[-1][1])
        elif several:
            self._spells.append([since_s, now_s])

    def was_alone(self, walk: Evidence) -> bool:
        shared_s = 0.0
        for start_s, end_s in reversed(self._spells):
            if end_s < walk.start_s:
                break
            shared_s += max(0.0, min(end_s, walk.end_s) - max(start_s, walk.start_s))
        return shared_s <= _FLICKER_S
