"""Follows each body in a stream."""

from itertools import count

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.joints import HIPS
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.samples import Bodies
from gaitwatch.gait.walks.skeletons.cleaning import LEGS, possible
from gaitwatch.gait.walks.skeletons.walker import Walker

_LOST_AFTER_S = 1.0
_FASTEST_MPS = 3.0
_JITTER_M = 0.3
_MOST_PLACES = 4


class SkeletonWalks:
    """Turns one source's skeletons into evidence, about a quarter of a second after each heel strike.

    A sensor sometimes moves a track onto a chair or a bystander. Nobody moves that fast, so each place that
    a track jumps to is followed as a walker of its own.
    """

    def __init__(self, walker: type[Walker] = Walker) -> None:
        self._new_walker = walker
        self._walkers: list[Walker] = []
        self._walk_numbers = count(1)

    def push(self, bodies: Bodies) -> list[Evidence]:
        lost = [w for w in self._walkers if abs(bodies.time_s - w.last_seen_s) > _LOST_AFTER_S]
        news = [evidence for walker in lost for evidence in self._drop(walker)]
        for i, track in enumerate(bodies.tracks):
            joints = possible(bodies.joints[i], bodies.floor)
            hips = joints[HIPS][np.isfinite(joints[HIPS, 0])]
            if not len(hips):
                continue
            position = hips.mean(axis=0)
            places = [walker for walker in self._walkers if walker.track == track]
            reachable = (w for w in places if _can_reach(w, bodies.time_s, position))
            walker = min(reachable, key=lambda w: _distance_m(w, position), default=None)
            if walker is None:
                if len(places) == _MOST_PLACES:
                    news += self._drop(min(places, key=lambda w: w.last_seen_s))
                walker = self._new_walker(track, self._walk_numbers)
                self._walkers.append(walker)
            guessed = 0.0 if bodies.inferred is None else float(bodies.inferred[i, LEGS].mean())
            news += walker.push(bodies.time_s, position, joints, guessed)
        return news

    def flush(self) -> list[Evidence]:
        return [evidence for walker in list(self._walkers) for evidence in self._drop(walker)]

    def _drop(self, walker: Walker) -> list[Evidence]:
        self._walkers.remove(walker)
        return walker.flush()


def _can_reach(walker: Walker, time_s: float, position: np.ndarray) -> bool:
    reach_m = _JITTER_M + _FASTEST_MPS * abs(time_s - walker.last_seen_s)
    return _distance_m(walker, position) <= reach_m


def _distance_m(walker: Walker, position: np.ndarray) -> float:
    return float(np.linalg.norm(position - walker.position))


def evidence_of(motion: Motion, walker: type[Walker] = Walker) -> list[Evidence]:
    """Streams a whole recording."""
    walks = SkeletonWalks(walker)
    frames = zip(motion.time_s.tolist(), motion.joints, strict=True)
    news = [
        evidence for time_s, joints in frames for evidence in walks.push(Bodies(time_s, [1], joints[None]))
    ]
    return news + walks.flush()
