"""Follows each track of keypoints in a stream."""

import itertools
from collections import deque
from collections.abc import Iterable

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.figures import box_of, share_inside
from gaitwatch.gait.joints import KEYPOINTS
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.walks.keypoints.cleaning import clean_keypoints
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P
from gaitwatch.gait.walks.keypoints.track import KeypointTrack
from gaitwatch.gait.walks.movement.network import shipped_network
from gaitwatch.gait.walks.movement.window import JOINTS, window_of
from gaitwatch.gait.walks.track import Tracks


class KeypointTracks(Tracks[KeypointTrack]):
    """Turns one source's keypoints into evidence.

    A track that begins just where another ended is probably the same person. That is too doubtful to share
    steps on, so only `Evidence.person` is handed on, which keeps them from raising a second alert.
    """

    def __init__(self, mirrored: bool = False) -> None:
        super().__init__()
        self._mirrored = mirrored
        self._ended: deque[KeypointTrack] = deque(maxlen=16)
        self._people = itertools.count(1)

    def push(self, keypoints: Keypoints) -> list[Evidence]:
        time_s = keypoints.time_s
        present = {
            number: points
            for number, points in zip(keypoints.tracks, keypoints.points, strict=True)
            if np.isfinite(points[:, 0]).sum() >= P.min_points
        }
        boxes = {number: box_of(points) for number, points in present.items()}
        news = self._end_tracks(
            number
            for number, track in self.in_view.items()
            if (_has_jumped(track, boxes[number], time_s) if number in present else track.is_lost(time_s))
        )
        unseen = [track for number, track in self.in_view.items() if number not in present]
        for number, points in present.items():
            if number not in self.in_view:
                person = _resumed_person([*self._ended, *unseen], boxes[number], time_s) or next(self._people)
                self.in_view[number] = KeypointTrack(number, self._walk_numbers, person, self._mirrored)
            track = self.in_view[number]
            if number in keypoints.skipped:
                track.seen_s, track.box = time_s, boxes[number]
                continue
            news += track.update(time_s, points, boxes[number], keypoints.size, number in keypoints.waiting)
            track.absorbed = False
        for track in unseen:
            track.absorbed |= any(share_inside(track.box, box) > P.absorbed_share for box in boxes.values())
        return news

    def _end_tracks(self, keys: Iterable[int]) -> list[Evidence]:
        keys = list(keys)
        self._ended.extend(self.in_view[number] for number in keys)
        return super()._end_tracks(keys)


def _distance_heights(a: np.ndarray, b: np.ndarray) -> float:
    """Between two boxes' centres, in heights."""
    return float(np.hypot(*(a[:2] + a[2:] - b[:2] - b[2:])) / 2 / max(a[3] - a[1], b[3] - b[1], 1e-9))


def _has_jumped(track: KeypointTrack, box: np.ndarray, time_s: float) -> bool:
    reach = P.jump_heights + P.jump_heights_per_s * abs(time_s - track.seen_s)
    return _distance_heights(track.box, box) > reach


def _resumed_person(absent: list[KeypointTrack], box: np.ndarray, time_s: float) -> int | None:
    for track in sorted(absent, key=lambda track: _distance_heights(track.box, box)):
        unseen_s, height = time_s - track.seen_s, max(track.box[3] - track.box[1], 1.0)
        drift = -track.trajectory.velocity()[0] * height * unseen_s
        alike = abs(np.log(max(box[3] - box[1], 1.0) / height)) < P.resume_size_change
        near = _distance_heights(track.box + drift * np.array([1, 0, 1, 0]), box) < P.resume_within_heights
        if 0 <= unseen_s < P.resume_within_s and alike and near:
            return track.person
    return None


def warm_up() -> None:
    """Compile or load the kernels and the network, so that the first real walk is not late."""
    clean_keypoints(np.arange(3.0), 1 + np.random.default_rng(0).random((3, len(KEYPOINTS), 3)))
    window_of(np.arange(3.0), np.zeros((3, len(JOINTS), 3)), 2.0)
    shipped_network()
