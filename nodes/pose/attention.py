"""Whose verdict is settled, so that they need the network no more."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.verdicts.methods import Judge
from gaitwatch.gait.walks.keypoints import KeypointTracks

_SETTLED_NORMAL = {3: 0.95, 4: 0.88, 6: 0.7}
"""After so many slices, the probability of a normal gait at which to stop. It is taken from even odds, or the
rarity of limps alone would settle everyone."""
_EVEN_ODDS = 0.5
_SLICES_PAST_ALERT, _MOST_SLICES = 3, 16
_TURNED_HEIGHTS_S = 0.1


@dataclass
class _Interest:
    judge: Judge
    enough: int = _MOST_SLICES
    rested_at: np.ndarray | None = None
    """Their pace when the verdict was settled."""


class Attention:
    """Judges each walk a second time, here, so that no message need flow back from the later stages."""

    def __init__(self, new_judge: Callable[[], Judge]) -> None:
        self._new_judge = new_judge
        self._walks = KeypointTracks()
        self._interests: dict[int, _Interest] = {}

    @property
    def settled(self) -> set[int]:
        return {track for track, interest in self._interests.items() if interest.rested_at is not None}

    def push(self, keypoints: Keypoints) -> None:
        news, people = self._walks.push(keypoints), self._walks.in_view
        for evidence in news:
            if evidence.slices and evidence.track in people:
                interest = self._interests.setdefault(evidence.track, _Interest(self._new_judge()))
                if _is_settled(interest, evidence.slices):
                    interest.rested_at = people[evidence.track].trajectory.velocity()
        for track, interest in list(self._interests.items()):
            if track not in people or _has_turned(interest.rested_at, people[track].trajectory.velocity()):
                del self._interests[track]


def _is_settled(interest: _Interest, slices: list[dict[str, float]]) -> bool:
    judge = interest.judge
    for features in slices:
        if judge.update(features):
            interest.enough = min(interest.enough, judge.filter.slices + _SLICES_PAST_ALERT)
    normal, heard = judge.filter.probabilities(_EVEN_ODDS)["normal"], judge.filter.slices
    plain = not judge.alerted and any(heard >= count and normal >= p for count, p in _SETTLED_NORMAL.items())
    return plain or heard >= interest.enough


def _has_turned(before: np.ndarray | None, velocity: np.ndarray) -> bool:
    return before is not None and bool(velocity @ before < -_TURNED_HEIGHTS_S * np.linalg.norm(before))
