"""Puts one source's outlines, and the keypoints that pose answers with, back into the order of their frames.

So a run gives the same verdicts however the processes happen to be scheduled.
"""

from collections import deque
from collections.abc import Iterator

from gaitwatch.nodes.contract.messages import End, Outlines, Poses, Skeletons

LIVE_WAIT_S, FILE_WAIT_S = 1.0, 15.0
_MOST_ANSWERS = 4096

Message = Outlines | Poses | Skeletons | End


class Pairing:
    def __init__(self) -> None:
        self._held: deque[Message] = deque()
        self._answers: deque[Poses] = deque(maxlen=_MOST_ANSWERS)
        self._waiting_since_s: float | None = None
        self.posed = self.unposed = 0
        """Of the frames that were sent to pose."""

    def add(self, message: Message) -> Iterator[Message]:
        if isinstance(message, Poses) and message.answers:
            self._answers.append(message)
        else:
            self._held.append(message)
        return self._release(patient=True)

    def expire(self, now_s: float) -> Iterator[Message]:
        """Gives up on a pose node that has gone silent."""
        if not self._held:
            return iter(())
        self._waiting_since_s = self._waiting_since_s or now_s
        wait_s = LIVE_WAIT_S if self._held[0].origin.live else FILE_WAIT_S
        return self._release(patient=now_s - self._waiting_since_s < wait_s)

    def flush(self) -> Iterator[Message]:
        return self._release(patient=False)

    def _release(self, patient: bool) -> Iterator[Message]:
        while self._held:
            first = self._held[0]
            if isinstance(first, Outlines) and first.posed:
                while self._answers and not 0 <= self._answers[0].answers - first.posed < _MOST_ANSWERS:
                    self._answers.popleft()
                if self._answers and self._answers[0].answers == first.posed:
                    self.posed += 1
                    yield self._answers.popleft()
                elif self._answers or not patient or self._is_overdue(first):
                    self.unposed += 1
                else:
                    return
            self._waiting_since_s = None
            yield self._held.popleft()

    def _is_overdue(self, first: Outlines) -> bool:
        return first.origin.live and self._held[-1].wall_s - first.wall_s > LIVE_WAIT_S
