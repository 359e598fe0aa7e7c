"""The frames that pose had no time for. A walk that lacks them is not blamed on the camera's view."""

from collections import deque
from dataclasses import replace

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks import reasons

_REMEMBERED, _ENOUGH_TO_MATTER = 2048, 6
_NEXT_STEP_S = 1.0
_TRUE_REGARDLESS = (None, reasons.FRAMES_DROPPED, reasons.RUNNING, reasons.NOT_ON_FOOT)


class Unposed:
    def __init__(self) -> None:
        self._times_s: deque[float] = deque(maxlen=_REMEMBERED)

    def add(self, time_s: float) -> None:
        self._times_s.append(time_s)

    def with_true_reason(self, last: Evidence) -> Evidence:
        if last.reason in _TRUE_REGARDLESS:
            return last
        missed = sum(last.start_s <= time_s <= last.end_s + _NEXT_STEP_S for time_s in self._times_s)
        return replace(last, reason=reasons.NO_TIME) if missed >= _ENOUGH_TO_MATTER else last
