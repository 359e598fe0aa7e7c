"""Tracks everyone in one camera's view, and spends the pose model on those who walk.

A landmark model follows the body at the centre of its crop, so there are no detections to assign. What must
be caught is its sliding onto a neighbour. Nothing of anyone's looks is kept beyond the last frame.

The whole job is done on key frames, about seven a second. On the frames between, the model looks only at
newcomers, at walkers who missed the last key frame, and at people whose verdict is in doubt.
"""

import itertools
from collections.abc import Collection

import numpy as np

from gaitwatch.gait.camera import WATCHING, CameraSettings
from gaitwatch.gait.figures import LEAST_SCORE, SURE_SCORE, is_upright, share_inside, trunk_box
from gaitwatch.gait.joints import ANKLES, KEYPOINTS
from gaitwatch.gait.pose.estimator import Body, PoseEstimator
from gaitwatch.gait.pose.finder import Finder
from gaitwatch.gait.pose.parameters import OCCLUSION, TRACKER
from gaitwatch.gait.pose.track import PersonTrack
from gaitwatch.gait.pose.track_set import TrackSet
from gaitwatch.gait.samples import Keypoints, Picture, PoseInput
from gaitwatch.gait.zones import encloses

_DOUBTFUL_SCORE = (LEAST_SCORE + SURE_SCORE) / 2


def is_key_frame(since_key_s: float, interval_s: float) -> bool:
    """Whether waiting for the next frame would leave too long a gap."""
    return since_key_s + interval_s > TRACKER.max_gap_s


class PoseTracker:
    def __init__(self, estimator: PoseEstimator, settings: CameraSettings) -> None:
        self._estimator, self._settings = estimator, settings
        self._numbers = itertools.count(1)
        self._tracks = TrackSet()
        self._grey = np.zeros((0, 0), np.uint8)
        """Of the last key frame."""
        self._time_s = self._clock_s = self._key_s = 0.0
        """The source's time; a clock that stops while the picture does; the last key frame's time on that."""
        self._fresh = True
        self.walkers: list[int] = []
        """The tracks that could give evidence: those seen best first."""

    def push(
        self, frame: PoseInput, resting: Collection[int] = (), in_doubt: Collection[int] = ()
    ) -> Keypoints:
        """The tracks in `resting` get only a glance now and then, and those `in_doubt` get every frame."""
        picture = Picture(frame.time_s, frame.yuv)
        interval_s, self._time_s = (
            min(max(frame.time_s - self._time_s, 0), TRACKER.max_frame_s),
            frame.time_s,
        )
        self._clock_s += interval_s
        if fresh := self._grey.shape != (picture.height, picture.width):
            self._tracks, self._sized_s = TrackSet(), 0.0
            self._finder = Finder(self._estimator, picture.width, picture.height, self._settings.ignore)
            self._bounds = np.array([0, 0, picture.width, picture.height])
        for track in self._tracks:
            track.move(track.velocity * interval_s)
        first, self._fresh = fresh or self._fresh, fresh  # the second frame is the first that shows motion
        if first or is_key_frame(self._clock_s - self._key_s, interval_s):
            self._track(frame, picture, resting)
            return self._keypoints(frame, resting, skipped=[])
        due = [track for track in self._tracks if self._cannot_wait(track, resting, in_doubt)]
        self._follow(picture, due)
        return self._keypoints(frame, resting, skipped=[track for track in self._tracks if track not in due])

    def _track(self, frame: PoseInput, picture: Picture, resting: Collection[int]) -> None:
        """All the work of a key frame."""
        now_s, tracks = self._clock_s, self._tracks
        before, self._grey = self._grey, picture.planes()[0].copy()
        elapsed_s, self._key_s = now_s - self._key_s, now_s
        self._finder.map.update(self._grey, frame.mask if frame.state == WATCHING else None, elapsed_s)
        for track in tracks:
            track.on_foreground = self._finder.map.cover(trunk_box(track.points)) > TRACKER.foreground_share
            if (track.on_foreground or not track.lost) and not tracks.is_behind_someone(track):
                track.follow_pixels(before, self._grey, now_s)
            track.duplicate_s = track.duplicate_s + elapsed_s if tracks.is_duplicate(track) else 0.0
        self._follow(picture, [track for track in tracks if self._is_due(track, resting)])
        tracks[:] = list(filter(self._may_be_there, tracks))
        for body in self._finder.find(picture, tracks, elapsed_s, frame.state):
            self._adopt(body)
        for track in tracks:
            track.remember_key_frame()

    def _gives_evidence(self, track: PersonTrack, resting: Collection[int]) -> bool:
        if track.id in resting or track.stands(self._clock_s):
            return False
        feet = track.points[ANKLES, :2]
        in_picture = ((feet >= 0) & (feet < self._bounds[2:])).all(axis=1).any()
        return bool(in_picture) and self._tracks.leg_occlusion(track) <= OCCLUSION.hidden_legs_share

    def _is_due(self, track: PersonTrack, resting: Collection[int]) -> bool:
        if track.lost or not track.confirmed or self._gives_evidence(track, resting):
            return True
        glance_s = TRACKER.crowded_glance_s if self._tracks.is_near_someone(track) else TRACKER.glance_s
        return self._clock_s - track.looked_s >= glance_s

    def _cannot_wait(self, track: PersonTrack, resting: Collection[int], in_doubt: Collection[int]) -> bool:
        """For the next key frame. Missing two in a row would leave a gap that breaks the walk."""
        if not track.confirmed:
            return not track.lost
        if track.lost and self._clock_s - track.seen_s > 2 * TRACKER.max_gap_s:
            return False
        return (track.id in in_doubt or track.seen_s < self._key_s) and self._gives_evidence(track, resting)

    def _follow(self, picture: Picture, due: list[PersonTrack]) -> None:
        now_s, found = self._clock_s, []
        for track in due:
            if track.duplicate_s:  # with nothing masked, it may find its twin's body and give way
                body = self._estimator.estimate(picture, track.circle)
            else:
                others = self._tracks.neighbours(track)
                body = self._estimator.estimate(picture, track.circle, others, track.points)
            found.append((track.gate_distance(body, now_s), track, body))
        for track in due:
            track.looked_s = now_s
        # Where two tracks find one body, it is the one's that expected it there.
        for distance, track, body in sorted(found, key=lambda each: (not each[1].confirmed, each[0])):
            sound = body.presence > TRACKER.min_presence and is_upright(body.points)
            if sound and distance <= 1 and not self._tracks.owner(body, besides=track):
                track.update(body, now_s)

    def _adopt(self, body: Body) -> None:
        """With two lost tracks that might be this person, it is safer that neither is."""
        lost = [
            track for track in self._tracks if track.lost and track.gate_distance(body, self._clock_s) <= 1
        ]
        if len(lost) == 1:
            lost[0].update(body, self._clock_s)
            return
        new = PersonTrack(body, self._clock_s)
        self._tracks[:] = [*(track for track in self._tracks if not self._was_part_of(track, new)), new]

    def _was_part_of(self, track: PersonTrack, whole: PersonTrack) -> bool:
        """Legs move first, and the model can take a pair of them for a small person."""
        young = self._clock_s - track.born_s < TRACKER.young_s
        return young and share_inside(track.box, whole.box) > OCCLUSION.part_share

    def _may_be_there(self, track: PersonTrack) -> bool:
        unseen_s = self._clock_s - track.seen_s
        if track.duplicate_s > TRACKER.duplicate_patience_s:
            return False
        if not track.lost:
            return track.confidence > TRACKER.min_confidence or self._tracks.is_behind_someone(track)
        if not track.confirmed:
            return unseen_s < TRACKER.tentative_patience_s
        patience_s = TRACKER.occluded_patience_s if self._is_likely_hidden(track) else TRACKER.patience_s
        return unseen_s < patience_s and share_inside(track.box, self._bounds) > 0.5

    def _is_likely_hidden(self, track: PersonTrack) -> bool:
        return track.on_foreground or self._tracks.is_behind_someone(track)

    def _is_watched(self, track: PersonTrack) -> bool:
        feet = np.clip(track.points[ANKLES, :2].mean(axis=0) / self._bounds[2:], 0, 1)
        return any(encloses(polygon, feet) for polygon in self._settings.watch)

    def _is_shown(self, track: PersonTrack) -> bool:
        """Something that never moves, and is of the wrong size for its place, is a poster or a reflection."""
        if not track.confirmed or (track.duplicate_s and not track.id):
            return False
        if self._settings.watch and not self._is_watched(track):
            return False
        if not track.has_moved and not self._finder.map.sizes.allows(track.box[3], track.height):
            return False
        just_lost = self._clock_s - track.seen_s < TRACKER.shown_lost_s
        return not track.lost or just_lost or self._is_likely_hidden(track)

    def _keypoints(self, frame: PoseInput, resting: Collection[int], skipped: list[PersonTrack]) -> Keypoints:
        now_s, shown = self._clock_s, list(filter(self._is_shown, self._tracks))
        points = np.array([track.points for track in shown], np.float32).reshape(-1, len(KEYPOINTS), 3)
        for row, track in zip(points, shown, strict=True):
            track.id = track.id or next(self._numbers)
            unread = track.seen_s < now_s or track.id in resting
            if unread or (occlusion := self._tracks.leg_occlusion(track)) > OCCLUSION.hidden_legs_share:
                row[:, 2] *= 0
            elif occlusion > OCCLUSION.touched_legs_share:
                row[:, 2] = np.minimum(row[:, 2], _DOUBTFUL_SCORE)
            elif now_s > self._sized_s and track.has_moved and row[ANKLES, 2].min() > 2 * SURE_SCORE:
                self._finder.map.sizes.add(track.box[3], track.height)
            if track.ankle_confidence < TRACKER.sure_ankle_confidence:
                row[ANKLES, 2] = np.minimum(row[ANKLES, 2], _DOUBTFUL_SCORE)
        self._sized_s += TRACKER.glance_s * (now_s > self._sized_s)
        walking = [track for track in shown if not track.stands(now_s)]
        self.walkers = [track.id for track in sorted(walking, key=lambda t: -t.confidence * t.height)]
        points[..., :2] *= np.array(frame.full_size) / self._bounds[2:]
        numbers, unlooked = [track.id for track in shown], [track.id for track in skipped if track.id]
        return Keypoints(frame.time_s, numbers, points, frame.full_size, skipped=unlooked)
