"""How the tracks in one picture stand to each other. Of two people, the lower feet are the nearer one's."""

from collections.abc import Iterator

import numpy as np

from gaitwatch.gait.figures import box_of, legs_box, overlap, share_inside
from gaitwatch.gait.joints import HIPS, KNEES, SHOULDERS
from gaitwatch.gait.pose.blazepose import Body
from gaitwatch.gait.pose.track import Track

_NEAR, _HIDDEN, _WITHIN = 0.1, 0.4, 0.75
"""Shares of a box."""
# In body heights:
_SAME_BODY, _SAME_PLACE, _SAME_SIZE, _SAME_PACE_PER_S = 0.075, 0.13, 0.2, 0.7
_SAME_DEPTH, _SAME_FLOOR, _CLEARLY_NEARER = 0.04, 0.11, 0.15
_TRUNK_AND_KNEES = SHOULDERS + HIPS + KNEES


class Crowd(list[Track]):
    def others(self, track: Track) -> Iterator[Track]:
        return (other for other in self if other is not track and other.confirmed and not other.doubled_s)

    def owner(self, body: Body, besides: Track | None = None) -> Track | None:
        """The track that has this body already."""
        for track in self:
            if not track.lost and track is not besides:
                apart = np.hypot(*(body.points[_TRUNK_AND_KNEES, :2] - track.points[_TRUNK_AND_KNEES, :2]).T)
                hips = np.hypot(body.circle.x - track.position[0], body.circle.y - track.position[1])
                if min(apart.mean(), 1.5 * hips) < _SAME_BODY * track.height:
                    return track
        return None

    def is_part_of_someone(self, body: Body) -> bool:
        box = box_of(body.points)
        return any(
            not track.lost
            and share_inside(box, track.box) > _WITHIN
            and abs(box[3] - track.box[3]) < _SAME_FLOOR * track.height
            for track in self
        )

    def is_near_someone(self, track: Track) -> bool:
        return any(overlap(track.box, other.box) > _NEAR for other in self.others(track))

    def is_behind_someone(self, track: Track) -> bool:
        return any(
            not other.lost and other.box[3] > track.box[3] and share_inside(track.box, other.box) > _HIDDEN
            for other in self.others(track)
        )

    def is_a_double(self, track: Track) -> bool:
        """Whether a better track has the same place, depth and pace, as no second person can.

        The network can take a pair of legs for a small person, or find two bodies in one wide coat.
        """
        return any(_is_better(other, track) and _coincide(other, track) for other in self.others(track))

    def confusion(self, track: Track) -> float:
        """The share of its legs that are among those of someone beside it, or behind someone in front."""
        legs, shares = legs_box(track.points), [0.0]
        for other in self.others(track):
            nearer = (other.box[3] - track.box[3]) / track.height
            cover = other.box if nearer > _CLEARLY_NEARER else legs_box(other.points)
            if nearer > -_SAME_DEPTH:
                shares.append(share_inside(legs, cover))
        return max(shares)


def _is_better(track: Track, other: Track) -> bool:
    if abs(track.height - other.height) > _SAME_SIZE * max(track.height, other.height):
        return track.height > other.height
    return (not track.lost, track.clarity) > (not other.lost, other.clarity)


def _coincide(a: Track, b: Track) -> bool:
    height = max(a.height, b.height)
    return bool(
        abs(a.position[0] - b.position[0]) < _SAME_PLACE * height
        and abs(a.box[3] - b.box[3]) < _SAME_FLOOR * height
        and np.hypot(*(a.velocity - b.velocity)) < _SAME_PACE_PER_S * height
    )
