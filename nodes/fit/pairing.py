"""Puts one source's outlines, and the keypoints that pose answers with, back into the order of their frames.

So a run gives the same verdicts however the processes happen to be scheduled.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from gaitwatch.nodes.contract.messages import Declined, End, Outlines, Poses, Skeletons, Sourced

LIVE_WAIT_S = 3.5  # the longest that a live source's outlines wait for their keypoints
FILE_WAIT_S = 15.0  # the longest that a file's wait while pose sends nothing
ABSENT_WAIT_S = 1.0  # once a live wait has been in vain, and until pose answers again
_MOST_ANSWERS = 4096


@dataclass(frozen=True, slots=True)
class Unposed(Sourced):
    """Stands in for the keypoints of a frame that pose declined, or never answered."""

    time_s: float


Message = Outlines | Poses | Skeletons | End


class Pairing:
    def __init__(self) -> None:
        self._held: deque[tuple[float, Message]] = deque()
        """Each with the time at which it came."""
        self._answers: deque[Poses | Declined] = deque(maxlen=_MOST_ANSWERS)
        self._released_s, self._live_wait_s = 0.0, LIVE_WAIT_S
        self.posed = self.unposed = 0
        """Of the frames that were sent to pose."""

    def add(self, message: Message | Declined, now_s: float = 0.0) -> Iterator[Message | Unposed]:
        if isinstance(message, Declined) or (isinstance(message, Poses) and message.answers):
            self._answers.append(message)
            self._live_wait_s = LIVE_WAIT_S
        else:
            self._held.append((now_s, message))
        return self._release(now_s)

    def expire(self, now_s: float) -> Iterator[Message | Unposed]:
        """Gives up on a pose node that has gone silent."""
        silent = bool(self._held) and now_s - max(self._released_s, self._held[0][0]) > FILE_WAIT_S
        return self._release(now_s, patient=not silent)

    def flush(self) -> Iterator[Message | Unposed]:
        return self._release(self._released_s, patient=False)

    def _release(self, now_s: float, patient: bool = True) -> Iterator[Message | Unposed]:
        while self._held:
            came_s, first = self._held[0]
            if isinstance(first, Outlines) and first.posed:
                while self._answers and not 0 <= self._answers[0].answers - first.posed < _MOST_ANSWERS:
                    self._answers.popleft()
                if not self._answers and patient:
                    if not first.origin.live or now_s - came_s <= self._live_wait_s:
                        return
                    self._live_wait_s = ABSENT_WAIT_S
                answered = self._answers and self._answers[0].answers == first.posed
                if answered and isinstance(answer := self._answers.popleft(), Poses):
                    self.posed += 1
                    yield answer
                else:
                    self.unposed += 1
                    yield Unposed(first.origin, first.wall_s, first.sample.time_s)
            self._released_s = now_s
            yield self._held.popleft()[1]
