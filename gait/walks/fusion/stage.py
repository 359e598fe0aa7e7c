"""The fit stage for one camera: scenes and keypoints in, and one line of evidence for each person out.

Without keypoints, each walk of an outline is passed on as it is.
"""

import itertools

import numpy as np

from gaitwatch.gait.camera import CameraSettings, Scene
from gaitwatch.gait.evidence import Box, Evidence
from gaitwatch.gait.figures import as_fractions
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.walks.fusion.association import Blobs
from gaitwatch.gait.walks.fusion.parameters import FUSION as P
from gaitwatch.gait.walks.fusion.stream_faults import StreamFaults
from gaitwatch.gait.walks.fusion.walk import FusedWalk, Modality, WalkKey
from gaitwatch.gait.walks.keypoints import KeypointTracks
from gaitwatch.gait.walks.keypoints.track import KeypointTrack
from gaitwatch.gait.walks.outlines import OutlineTracks

UNPOSED_TRACKS = 1_000_000
"""Where pose numbers the people, this is added to the track of an outline that it could not tell whose."""


class Fusion:
    def __init__(self, settings: CameraSettings) -> None:
        self._outlines, self._joints = OutlineTracks(settings), KeypointTracks(settings.mirrored)
        self._stream = StreamFaults()
        self._blobs = Blobs()
        self._numbers = itertools.count(1)
        self._walks: list[FusedWalk] = []
        self._followed: dict[FusedWalk, KeypointTrack] = {}
        self._assigned: dict[WalkKey, FusedWalk] = {}
        self._on_record: set[KeypointTrack] = set()
        self._time_s, self._posed_s = 0.0, -np.inf
        self._size: tuple[int, int] | None = None

    def push(self, sample: Scene | Keypoints) -> list[Evidence]:
        self._time_s, posed = sample.time_s, dict(self._joints.in_view)
        self._stream.update(sample)
        if isinstance(sample, Keypoints):
            self._posed_s, self._size = sample.time_s, sample.size
            return self._add_joints(self._joints.push(sample), posed) + self._close_finished()
        unposed_s = sample.time_s - self._posed_s
        self._blobs.associate(sample, posed.values(), self._size if unposed_s < P.max_pose_age_s else None)
        news = self._add_outlines(self._outlines.push(sample))
        self._blobs.forget(sample.time_s)
        if posed and unposed_s > P.pose_silence_s:
            news += self._add_joints(self._joints.flush(), posed)
        return news + self._close_finished()

    def flush(self) -> list[Evidence]:
        self._stream.ended = True
        news, posed = self._add_outlines(self._outlines.flush()), dict(self._joints.in_view)
        news += self._add_joints(self._joints.flush(), posed)
        return news + [self._close(walk) for walk in list(self._walks)]

    def _add_joints(self, found: list[Evidence], before: dict[int, KeypointTrack]) -> list[Evidence]:
        news = []
        for evidence in found:
            track = before.get(evidence.track) or self._joints.in_view[evidence.track]
            if not (evidence.reason and track in self._on_record):
                walk = self._assigned.get(("joints", evidence.walk)) or self._walk_of(track, evidence)
                box = as_fractions(track.box, self._size) if self._size else None
                news += self._add(walk, "joints", evidence, box)
        self._on_record.intersection_update(self._joints.in_view.values())
        return news

    def _add_outlines(self, found: list[Evidence]) -> list[Evidence]:
        news = []
        for evidence in found:
            blob, walk = self._blobs.get(evidence.track), self._assigned.get(("outline", evidence.walk))
            owner = blob.owner if blob else None
            if walk and owner and walk.person not in (None, owner.person):
                self._release(walk, ("outline", evidence.walk))
                walk = None
            if walk is None and self._posed_s > evidence.start_s and not evidence.slices:
                continue  # pose was looking, and says itself why someone could not be judged
            if blob and (blob.is_shared or _is_slanting(owner)):
                if walk and evidence.finished:
                    self._release(walk, ("outline", evidence.walk))
                continue
            offset = UNPOSED_TRACKS * (self._size is not None)
            walk = walk or (self._walk_of(owner, evidence) if owner else self._open(evidence.track + offset))
            news += self._add(walk, "outline", evidence, blob.box if blob else None)
        return news

    def _add(
        self, walk: FusedWalk, modality: Modality, evidence: Evidence, box: Box | None
    ) -> list[Evidence]:
        self._assigned[modality, evidence.walk] = walk
        if evidence.finished:
            self._release(walk, (modality, evidence.walk))
        return walk.add(modality, evidence, box, self._time_s)

    def _release(self, walk: FusedWalk, key: WalkKey) -> None:
        del self._assigned[key]
        walk.open.discard(key)

    def _walk_of(self, track: KeypointTrack, evidence: Evidence) -> FusedWalk:
        """For a walk that a modality has just begun to report."""
        travel = track.trajectory.velocity() if track.heading is None else track.heading
        for walk, followed in self._followed.items():
            if followed is track and walk.left_s is None:
                if not walk.is_reversed_by(evidence.direction, travel):
                    return walk
                walk.left_s = self._time_s
        walk = self._unowned(track) or self._open(track.number)
        walk.person, walk.travel, self._followed[walk] = track.person, travel, track
        self._on_record.add(track)
        return walk

    def _unowned(self, track: KeypointTrack) -> FusedWalk | None:
        """The walk that this person's outline opened before pose had found them."""
        outlines = {number for number, blob in self._blobs.items() if blob.owner is track}
        unowned = (walk for walk in self._walks if walk.person is None)
        return next((walk for walk in unowned if walk.track % UNPOSED_TRACKS in outlines), None)

    def _open(self, track: int) -> FusedWalk:
        self._walks.append(FusedWalk(next(self._numbers), track))
        return self._walks[-1]

    def _close_finished(self) -> list[Evidence]:
        news, now_s = [], self._time_s
        for walk in list(self._walks):
            track = self._followed.get(walk)
            if track and walk.left_s is None and self._joints.in_view.get(track.number) is not track:
                walk.left_s = now_s
            if walk.open:
                over = walk.left_s is not None and now_s - walk.updated_s > P.last_evidence_s
            else:
                patience_s = P.pause_s if walk.slices >= P.enough_slices else P.queue_s
                over = not track or walk.left_s is not None or abs(now_s - walk.updated_s) > patience_s
            if over:
                news.append(self._close(walk))
            elif now_s - walk.sent_s > P.heartbeat_s:
                news.append(walk.news(now_s))
        return news

    def _close(self, walk: FusedWalk) -> Evidence:
        self._walks.remove(walk)
        self._followed.pop(walk, None)
        for key in walk.open:
            del self._assigned[key]
        return self._stream.with_true_reason(walk.close(self._time_s))


def _is_slanting(track: KeypointTrack | None) -> bool:
    """An outline can be read only from the front or back, and cannot always tell when it is not."""
    return bool(track and track.heading is not None and abs(track.heading[0]) > P.max_slant_sine)
