"""Follows each skeleton in a stream."""

import itertools

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.joints import HIPS
from gaitwatch.gait.samples import Bodies
from gaitwatch.gait.walks.joints.series import LEGS
from gaitwatch.gait.walks.skeletons.cleaning import drop_impossible_joints
from gaitwatch.gait.walks.skeletons.parameters import SKELETON as P
from gaitwatch.gait.walks.skeletons.track import SkeletonTrack
from gaitwatch.gait.walks.track import Tracks


class SkeletonTracks(Tracks[SkeletonTrack]):
    """Turns one source's skeletons into evidence, about a quarter of a second after each heel strike.

    A sensor sometimes moves a track onto a chair or a bystander. Nobody moves that fast, so each place that
    it jumps to is followed as a track of its own, with the same number.
    """

    def __init__(self) -> None:
        super().__init__()
        self._keys = itertools.count()

    def push(self, bodies: Bodies) -> list[Evidence]:
        news = self._end_tracks(self._lost(bodies.time_s))
        for i, number in enumerate(bodies.tracks):
            joints = drop_impossible_joints(bodies.joints[i], bodies.floor)
            hips = joints[HIPS][np.isfinite(joints[HIPS, 0])]
            if not len(hips):
                continue
            position = hips.mean(axis=0)
            places = {key: track for key, track in self.in_view.items() if track.number == number}
            reachable = (place for place in places.values() if place.can_reach(bodies.time_s, position))
            track = min(reachable, key=lambda place: place.distance_m(position), default=None)
            if track is None:
                if len(places) == P.max_places:
                    news += self._end_tracks([min(places, key=lambda key: places[key].seen_s)])
                track = self.in_view[next(self._keys)] = SkeletonTrack(number, self._walk_numbers)
            inferred_share = 0.0 if bodies.inferred is None else float(bodies.inferred[i, LEGS].mean())
            news += track.update(bodies.time_s, position, joints, inferred_share)
        return news
