"""Which sources are decoded when there is no time for all. Those have every frame, and the others none.

Were all to shed alike, every walk would have gaps, and none could be judged.
"""

import math
import threading
from dataclasses import dataclass
from statistics import median_low

REVIEW_S = 0.5
TURN_S = 60.0  # the longest that a source keeps its slot while another waits; each change cuts a walk short
_STRAINED_LAG_S = 0.5  # a lag beyond this that still grows costs slots
_CALM_LAG_S = 0.2  # a lag below this means that there is time to spare
_GROW_AFTER_S = 3.0  # of calm, before slots are added
_GROWTH = 0.08  # the share of slots that is then added
_MOST_CUT = 0.3  # the largest share that one review takes away


@dataclass(eq=False)
class Slot:
    scheduler: "Scheduler"
    granted: bool = False
    since_s: float = 0.0
    """When it began to be used, or to be waited for."""
    lag_s: float | None = None
    """How far behind its camera the source is. None until it has used the slot."""

    def claim(self) -> None:
        self.scheduler.claim(self)

    def release(self) -> None:
        self.scheduler.release(self)


class Scheduler:
    """Grants every claim until `review` finds that most of those granted are falling behind."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._granted: list[Slot] = []
        self._waiting: list[Slot] = []
        self._slots = math.inf
        self._now_s = self._calm_since_s = self._lag_s = 0.0

    def claim(self, slot: Slot) -> None:
        with self._lock:
            if not slot.granted and slot not in self._waiting:
                slot.since_s = self._now_s
                self._waiting.insert(0, slot)
                self._fill()

    def release(self, slot: Slot) -> None:
        with self._lock:
            slot.granted = False
            self._granted = [other for other in self._granted if other is not slot]
            self._waiting = [other for other in self._waiting if other is not slot]
            self._fill()

    def review(self, now_s: float) -> None:
        if (elapsed_s := now_s - self._now_s) < REVIEW_S:
            return
        with self._lock:
            lags_s = [slot.lag_s for slot in self._granted if slot.lag_s is not None]
            before_s, self._lag_s, self._now_s = self._lag_s, median_low(lags_s or [0.0]), now_s
            if self._lag_s > _CALM_LAG_S:
                self._calm_since_s = now_s
            if self._lag_s > before_s > _STRAINED_LAG_S:
                # Each second of lag gained is a second of work that there was no time for.
                self._cut(min((self._lag_s - before_s) / elapsed_s, _MOST_CUT))
            elif self._waiting and now_s - self._calm_since_s > _GROW_AFTER_S:
                self._slots += max(_GROWTH * self._slots // 1, 1)
                self._calm_since_s = now_s
            elif self._waiting and now_s - self._granted[0].since_s > TURN_S:
                self._revoke(self._granted[0])
            self._fill()

    def _cut(self, share: float) -> None:
        """The newest go, who have least to lose."""
        self._slots, self._lag_s = max(int(len(self._granted) * (1 - share)), 1), 0.0
        while len(self._granted) > self._slots:
            self._revoke(self._granted[-1])

    def _revoke(self, slot: Slot) -> None:
        slot.granted, slot.since_s = False, self._now_s
        self._granted.remove(slot)
        self._waiting.append(slot)

    def _fill(self) -> None:
        """The newest claim has missed least, so it goes first, unless another has waited a whole turn."""
        while self._waiting and len(self._granted) < self._slots:
            oldest = min(self._waiting, key=lambda slot: slot.since_s)
            slot = oldest if self._now_s - oldest.since_s > TURN_S else self._waiting[0]
            self._waiting.remove(slot)
            slot.granted, slot.since_s, slot.lag_s = True, self._now_s, None
            self._granted.append(slot)
