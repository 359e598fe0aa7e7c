"""How the tracks in one picture stand to each other. Of two people, the lower feet are the nearer one's."""

from collections.abc import Iterator

import numpy as np

from gaitwatch.gait.figures import box_of, overlap, share_inside
from gaitwatch.gait.joints import HIPS, KNEES, SHOULDERS
from gaitwatch.gait.pose.estimator import Body
from gaitwatch.gait.pose.parameters import OCCLUSION
from gaitwatch.gait.pose.track import PersonTrack

_TRUNK_AND_KNEES = SHOULDERS + HIPS + KNEES


class TrackSet(list[PersonTrack]):
    def others(self, track: PersonTrack) -> Iterator[PersonTrack]:
        return (other for other in self if other is not track and other.confirmed and not other.duplicate_s)

    def neighbours(self, track: PersonTrack | None = None) -> list[np.ndarray]:
        """The joints to mask in this track's crop, or in a search's."""
        return [
            other.points for other in self if other is not track and not other.lost and not other.duplicate_s
        ]

    def owner(self, body: Body, besides: PersonTrack | None = None) -> PersonTrack | None:
        """The track that has this body already."""
        for track in self:
            if not track.lost and track is not besides:
                apart = np.hypot(*(body.points[_TRUNK_AND_KNEES, :2] - track.points[_TRUNK_AND_KNEES, :2]).T)
                hips = np.hypot(body.circle.x - track.position[0], body.circle.y - track.position[1])
                if min(apart.mean(), 1.5 * hips) < OCCLUSION.same_body_heights * track.height:
                    return track
        return None

    def is_part_of_someone(self, body: Body) -> bool:
        box = box_of(body.points)
        return any(
            not track.lost
            and share_inside(box, track.box) > OCCLUSION.part_share
            and abs(box[3] - track.box[3]) < OCCLUSION.same_floor_heights * track.height
            for track in self
        )

    def is_near_someone(self, track: PersonTrack) -> bool:
        return any(overlap(track.box, other.box) > OCCLUSION.near_overlap for other in self.others(track))

    def is_behind_someone(self, track: PersonTrack) -> bool:
        return any(
            not other.lost
            and other.box[3] > track.box[3]
            and share_inside(track.box, other.box) > OCCLUSION.behind_share
            for other in self.others(track)
        )

    def is_duplicate(self, track: PersonTrack) -> bool:
        """Whether a better track has the same place, depth and pace, as no second person can.

        The network can take a pair of legs for a small person, or find two bodies in one wide coat.
        """
        return any(_is_better(other, track) and _coincide(other, track) for other in self.others(track))

    def leg_occlusion(self, track: PersonTrack) -> float:
        """The share of its legs that are among those of someone beside it, or behind someone in front."""
        shares = [0.0]
        for other in self.others(track):
            nearer = (other.box[3] - track.box[3]) / track.height
            cover = other.box if nearer > OCCLUSION.nearer_heights else other.legs
            if nearer > -OCCLUSION.same_depth_heights:
                shares.append(share_inside(track.legs, cover))
        return max(shares)


def _is_better(track: PersonTrack, other: PersonTrack) -> bool:
    if abs(track.height - other.height) > OCCLUSION.same_size_share * max(track.height, other.height):
        return track.height > other.height
    return (not track.lost, track.confidence) > (not other.lost, other.confidence)


def _coincide(a: PersonTrack, b: PersonTrack) -> bool:
    height = max(a.height, b.height)
    return bool(
        abs(a.position[0] - b.position[0]) < OCCLUSION.same_place_heights * height
        and abs(a.box[3] - b.box[3]) < OCCLUSION.same_floor_heights * height
        and np.hypot(*(a.velocity - b.velocity)) < OCCLUSION.same_pace_heights_per_s * height
    )
