"""Shares pose among live sources by fair queuing (Demers, Keshav and Shenker 1989), and sheds what is left.

The source that has had the fewest runs of the model goes next, so a crowd delays only itself. A source that
falls behind first serves fewer of its walkers. If that is not enough, it is refused for a while. Walks are
kept whole, since half the frames of each would judge nobody.
"""

import math
from collections import deque
from dataclasses import dataclass, field

from gaitwatch.gait.camera import MAX_TRACKS
from gaitwatch.gait.pose.parameters import SCHEDULING
from gaitwatch.nodes.contract.messages import Crops


@dataclass(eq=False)
class Share:
    """One source's queue, and how much of pose it may have."""

    queue: deque[tuple[float, Crops]] = field(default_factory=deque)
    """Each with the time at which it was sent."""
    runs: float = 0.0
    people: int = 0
    places: float = MAX_TRACKS
    """How many of its walkers there is time for."""
    served: list[int] = field(default_factory=list)
    refused: bool = False
    decided_s: float = -math.inf
    heard_s: float = -math.inf
    eased_s: float = -math.inf

    @property
    def is_crowd(self) -> bool:
        return self.people > SCHEDULING.max_uncrowded_people

    def lag_s(self, now_s: float) -> float:
        return now_s - self.queue[0][0] if self.queue and not self.refused else 0.0

    def unserved(self, walkers: list[int]) -> list[int]:
        """Those who have a place keep it, and free ones go to the first of the others."""
        line = [t for t in self.served if t in walkers] + [t for t in walkers if t not in self.served]
        self.served = line[: int(self.places)]
        return line[int(self.places) :]


class Scheduler:
    def __init__(self) -> None:
        self._shares: dict[str, Share] = {}
        self._now_s, self._runs, self._evicted_s = 0.0, 0.0, -math.inf

    @property
    def busy(self) -> bool:
        return any(share.queue for share in self._shares.values())

    def add(self, crops: Crops, lag_s: float) -> None:
        """`lag_s` is how long it was on its way. A source is admitted or refused as someone appears."""
        share, now_s = self._shares.setdefault(crops.source, Share()), self._now_s
        if not share.queue:  # a source saves up nothing while it is idle
            share.runs = max(share.runs, self._runs)
        appeared = now_s - share.heard_s > SCHEDULING.quiet_s
        if appeared or (not share.served and now_s - share.decided_s > SCHEDULING.refusal_s):
            share.refused, share.decided_s = self._is_full(), now_s
        share.heard_s = now_s
        share.queue.append((now_s - lag_s, crops))

    def next(self) -> tuple[Share, Crops]:
        """The caller adds its runs to the share. Refusals cost nothing, so they go first."""
        waiting = (share for share in self._shares.values() if share.queue)
        share = min(waiting, key=lambda each: (not each.refused, each.runs))
        self._runs = self._runs if share.refused else share.runs
        return share, share.queue.popleft()[1]

    def tick(self, now_s: float) -> None:
        elapsed_s, self._now_s = min(now_s - self._now_s, 1.0), now_s
        for share in self._shares.values():
            if share.lag_s(now_s) < SCHEDULING.strained_lag_s:
                share.places += (len(share.served) >= int(share.places)) * elapsed_s * SCHEDULING.places_per_s
            elif share.is_crowd and now_s - share.eased_s > SCHEDULING.ease_every_s:
                share.places, share.eased_s = max(SCHEDULING.eased_share * len(share.served), 1), now_s
        if now_s - self._evicted_s > SCHEDULING.evict_every_s:
            self._evict()

    def _is_full(self) -> bool:
        """Whether a fair share is less than one walker needs. A bunch of walkers is worth waiting out."""
        lags_s = (share.lag_s(self._now_s) for share in self._shares.values() if not share.is_crowd)
        overloaded = self._now_s - self._evicted_s < SCHEDULING.overload_memory_s
        return max(lags_s, default=0.0) > (SCHEDULING.behind_s if overloaded else SCHEDULING.full_lag_s)

    def _evict(self) -> None:
        """Of the sources that are behind: a crowd, or else the newest, whose walk has cost the least."""
        lags_s = {share: share.lag_s(self._now_s) for share in self._shares.values()}
        if max(lags_s.values(), default=0.0) > SCHEDULING.max_lag_s:
            behind = (share for share, lag_s in lags_s.items() if lag_s > SCHEDULING.behind_s)
            share = max(behind, key=lambda each: (each.is_crowd, each.decided_s))
            share.refused, share.served, share.decided_s = True, [], self._now_s
            self._evicted_s = self._now_s
