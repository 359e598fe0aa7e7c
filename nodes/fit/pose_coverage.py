"""How much of the pose that each walk wanted it got. A walk that went short is not blamed on the view."""

from collections import deque
from collections.abc import Collection
from dataclasses import replace

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks import reasons

_REMEMBERED_FRAMES = 2048
_ENOUGH_TO_MATTER = 6  # frames: about a step
_MARGIN_S = 1.0  # before and after a walk, which is cut short where pose stopped
_TRUE_REGARDLESS = (None, reasons.FRAMES_DROPPED, reasons.RUNNING, reasons.NOT_ON_FOOT)


class PoseCoverage:
    """Of one session."""

    def __init__(self) -> None:
        self._frames: deque[tuple[float, Collection[int] | None]] = deque(maxlen=_REMEMBERED_FRAMES)

    def add(self, time_s: float, waiting: Collection[int] | None) -> None:
        """`waiting` is the tracks that pose had no time for, or None if it did not see the frame at all."""
        self._frames.append((time_s, waiting))

    def share(self, walk: Evidence) -> float | None:
        """None where no frame was sent to pose."""
        missed = self._missed(walk)
        return 1 - sum(missed) / len(missed) if missed else None

    def with_true_reason(self, walk: Evidence) -> Evidence:
        if walk.reason in _TRUE_REGARDLESS or sum(self._missed(walk)) < _ENOUGH_TO_MATTER:
            return walk
        return replace(walk, reason=reasons.NO_TIME)

    def _missed(self, walk: Evidence) -> list[bool]:
        missed = []
        for time_s, waiting in reversed(self._frames):
            if time_s < walk.start_s - _MARGIN_S:
                break
            if time_s <= walk.end_s + _MARGIN_S:
                missed.append(waiting is None or walk.track in waiting)
        return missed
