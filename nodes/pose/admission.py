"""Which live sources pose serves. It decides as someone appears, so that a walk has every frame or none."""

import math
from dataclasses import dataclass

_WELCOME_LAG_S, _DIRE_LAG_S = 1.4, 2.5
_QUIET_S, _AGAIN_S, _EVICT_EVERY_S = 1.0, 10.0, 0.5


@dataclass
class _Spell:
    """Of motion at one source."""

    admitted: bool
    decided_s: float
    heard_s: float


class Admission:
    def __init__(self) -> None:
        self._spells: dict[str, _Spell] = {}
        self._evicted_s = -math.inf

    def admits(self, source: str, now_s: float, lag_s: float, mid_walk: bool) -> bool:
        """`lag_s` is how long its crop has queued. A source that is never still is decided on again."""
        spell = self._spells.get(source)
        if (
            not spell
            or now_s - spell.heard_s > _QUIET_S
            or (now_s - spell.decided_s > _AGAIN_S and not mid_walk)
        ):
            spell = self._spells[source] = _Spell(lag_s < _WELCOME_LAG_S, now_s, now_s)
        spell.heard_s = now_s
        if lag_s > _DIRE_LAG_S and now_s - self._evicted_s > _EVICT_EVERY_S:
            self._evict_newest(now_s)
        return spell.admitted

    def _evict_newest(self, now_s: float) -> None:
        served = [s for s in self._spells.values() if s.admitted and now_s - s.heard_s <= _QUIET_S]
        if len(served) > 1:
            max(served, key=lambda spell: spell.decided_s).admitted = False
            self._evicted_s = now_s
