"""Which sources are decoded when there is no time for all. Those have every frame, and the others none.

Were all to shed alike, every walk would have gaps, and none could be judged.
"""

import math
import threading
from dataclasses import dataclass
from statistics import median_low

REVIEW_S = 0.5
TURN_S = 60.0
"""The longest that a source keeps its seat while another waits. Each change cuts a walk short."""
_STRAINED_LAG_S, _CALM_LAG_S = 0.5, 0.2
_GROW_AFTER_S, _GROWTH, _MOST_CUT = 3.0, 0.08, 0.3


@dataclass(eq=False)
class Seat:
    rota: "Rota"
    granted: bool = False
    since_s: float = 0.0
    """When it began to be used, or to be waited for."""
    lag_s: float | None = None
    """How far behind its camera the source is. None until it has used the seat."""

    def claim(self) -> None:
        self.rota.claim(self)

    def release(self) -> None:
        self.rota.release(self)


class Rota:
    """Grants every claim until `review` finds that most of those seated are falling behind."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._seated: list[Seat] = []
        self._waiting: list[Seat] = []
        self._seats = math.inf
        self._now_s = self._calm_since_s = self._lag_s = 0.0

    def claim(self, seat: Seat) -> None:
        with self._lock:
            if not seat.granted and seat not in self._waiting:
                seat.since_s = self._now_s
                self._waiting.insert(0, seat)
                self._fill()

    def release(self, seat: Seat) -> None:
        with self._lock:
            seat.granted = False
            self._seated = [other for other in self._seated if other is not seat]
            self._waiting = [other for other in self._waiting if other is not seat]
            self._fill()

    def review(self, now_s: float) -> None:
        if (elapsed_s := now_s - self._now_s) < REVIEW_S:
            return
        with self._lock:
            lags_s = [seat.lag_s for seat in self._seated if seat.lag_s is not None]
            before_s, self._lag_s, self._now_s = self._lag_s, median_low(lags_s or [0.0]), now_s
            if self._lag_s > _CALM_LAG_S:
                self._calm_since_s = now_s
            if self._lag_s > before_s > _STRAINED_LAG_S:
                # Each second of lag gained is a second of work that there was no time for.
                self._cut(min((self._lag_s - before_s) / elapsed_s, _MOST_CUT))
            elif self._waiting and now_s - self._calm_since_s > _GROW_AFTER_S:
                self._seats += max(_GROWTH * self._seats // 1, 1)
                self._calm_since_s = now_s
            elif self._waiting and now_s - self._seated[0].since_s > TURN_S:
                self._unseat(self._seated[0])
            self._fill()

    def _cut(self, share: float) -> None:
        """The newest go, who have least to lose."""
        self._seats, self._lag_s = max(int(len(self._seated) * (1 - share)), 1), 0.0
        while len(self._seated) > self._seats:
            self._unseat(self._seated[-1])

    def _unseat(self, seat: Seat) -> None:
        seat.granted, seat.since_s = False, self._now_s
        self._seated.remove(seat)
        self._waiting.append(seat)

    def _fill(self) -> None:
        """The newest claim has missed least, so it goes first, unless another has waited a whole turn."""
        while self._waiting and len(self._seated) < self._seats:
            oldest = min(self._waiting, key=lambda seat: seat.since_s)
            seat = oldest if self._now_s - oldest.since_s > TURN_S else self._waiting[0]
            self._waiting.remove(seat)
            seat.granted, seat.since_s, seat.lag_s = True, self._now_s, None
            self._seated.append(seat)
