"""What the stream itself did to a walk. A walk that it spoilt is not blamed on the walker or the view."""

from collections import deque
from dataclasses import replace

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.fusion.parameters import FUSION as P

_REMEMBERED_FRAMES = 2048
_SYMPTOMS = (reasons.OCCLUDED, reasons.UNSTEADY, reasons.TOO_FEW_STEPS, reasons.UNCLEAR)


class StreamFaults:
    def __init__(self) -> None:
        self._times_s: deque[float] = deque(maxlen=_REMEMBERED_FRAMES)
        self._filmed = False
        """There are scenes. Keypoints then come for only some of the frames."""
        self.ended = False

    def update(self, sample: Scene | Keypoints) -> None:
        self._filmed |= isinstance(sample, Scene)
        if isinstance(sample, Scene) or not self._filmed:
            self._times_s.append(sample.time_s)

    def with_true_reason(self, last: Evidence) -> Evidence:
        if last.reason not in _SYMPTOMS:
            return last
        times_s = np.array(self._times_s)
        steps_s = np.diff(times_s[(times_s >= last.start_s) & (times_s <= last.end_s)])
        if len(steps_s) < 3:
            return last
        # The shorter intervals, since a source dozes while someone stands.
        if np.quantile(steps_s, 0.25) > 1 / P.min_rate_hz:
            return replace(last, reason=reasons.LOW_FRAME_RATE)
        long = steps_s > P.stall_s
        if self._filmed and (long[1:-1] & ~long[:-2] & ~long[2:]).any():
            return replace(last, reason=reasons.FRAMES_DROPPED)
        cut = self.ended and times_s[-1] - last.end_s < P.end_of_stream_s
        if cut and last.reason == reasons.UNSTEADY and last.end_s - last.start_s < P.min_whole_walk_s:
            return replace(last, reason=reasons.TOO_FEW_STEPS)
        return last
