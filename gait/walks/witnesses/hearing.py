"""The fit stage for one camera: scenes and keypoints in, and one line of evidence for each person out.

Without keypoints, each walk of an outline is passed on as it is.
"""

import itertools

import numpy as np

from gaitwatch.gait.camera import CameraSettings, Scene
from gaitwatch.gait.evidence import Box, Evidence
from gaitwatch.gait.figures import as_fractions
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.walks.keypoints import KeypointTracks
from gaitwatch.gait.walks.keypoints.track import KeypointTrack
from gaitwatch.gait.walks.outlines import OutlineTracks
from gaitwatch.gait.walks.witnesses.blobs import Blobs
from gaitwatch.gait.walks.witnesses.case import Case, Statement, Witness
from gaitwatch.gait.walks.witnesses.stream_faults import StreamFaults
from gaitwatch.gait.walks.witnesses.unposed import Unposed

UNPOSED_TRACKS = 1_000_000
"""Where pose numbers the people, this is added to the track of an outline that it could not tell whose."""
_CURRENT_S, _SILENT_S = 0.5, 5.0
_MOST_SLANT = np.sin(np.radians(30))
_LAST_WORD_S = 3.0
_ENOUGH_SLICES = 4
_PAUSE_S, _QUEUE_S = 20.0, 120.0
"""How long a case waits for more steps, with enough of them and without."""
_REMIND_S = 10.0
"""The alert node takes a long silence for a lost walk."""


class Hearing:
    def __init__(self, settings: CameraSettings) -> None:
        self._outlines, self._joints = OutlineTracks(settings), KeypointTracks(settings.mirrored)
        self.unposed = Unposed()
        self._stream = StreamFaults()
        self._blobs = Blobs()
        self._numbers = itertools.count(1)
        self._cases: list[Case] = []
        self._followed: dict[Case, KeypointTrack] = {}
        self._assigned: dict[Statement, Case] = {}
        self._on_record: set[KeypointTrack] = set()
        self._time_s, self._posed_s = 0.0, -np.inf
        self._size: tuple[int, int] | None = None

    def push(self, sample: Scene | Keypoints) -> list[Evidence]:
        self._time_s, posed = sample.time_s, dict(self._joints.in_view)
        self._stream.see(sample)
        if isinstance(sample, Keypoints):
            self._posed_s, self._size = sample.time_s, sample.size
            return self._hear_joints(self._joints.push(sample), posed) + self._review()
        unposed_s = sample.time_s - self._posed_s
        self._blobs.see(sample, posed.values(), self._size if unposed_s < _CURRENT_S else None)
        news = self._hear_outlines(self._outlines.push(sample))
        self._blobs.forget(sample.time_s)
        if posed and unposed_s > _SILENT_S:
            news += self._hear_joints(self._joints.flush(), posed)
        return news + self._review()

    def flush(self) -> list[Evidence]:
        self._stream.ended = True
        news, posed = self._hear_outlines(self._outlines.flush()), dict(self._joints.in_view)
        news += self._hear_joints(self._joints.flush(), posed)
        return news + [self._close(case) for case in list(self._cases)]

    def _hear_joints(self, found: list[Evidence], before: dict[int, KeypointTrack]) -> list[Evidence]:
        news = []
        for evidence in found:
            track = before.get(evidence.track) or self._joints.in_view[evidence.track]
            if not (evidence.reason and track in self._on_record):
                case = self._assigned.get(("joints", evidence.walk)) or self._case_of(track, evidence)
                box = as_fractions(track.box, self._size) if self._size else None
                news += self._hear(case, "joints", evidence, box)
        self._on_record.intersection_update(self._joints.in_view.values())
        return news

    def _hear_outlines(self, found: list[Evidence]) -> list[Evidence]:
        news = []
        for evidence in found:
            blob, case = self._blobs.get(evidence.track), self._assigned.get(("outline", evidence.walk))
            owner = blob.owner if blob else None
            if case and owner and case.person not in (None, owner.person):
                self._release(case, ("outline", evidence.walk))
                case = None
            if case is None and self._posed_s > evidence.start_s and not evidence.slices:
                continue  # pose was looking, and says itself why someone could not be judged
            if blob and (blob.is_shared or _is_slanting(owner)):
                if case and evidence.finished:
                    self._release(case, ("outline", evidence.walk))
                continue
            offset = UNPOSED_TRACKS * (self._size is not None)
            case = case or (self._case_of(owner, evidence) if owner else self._open(evidence.track + offset))
            news += self._hear(case, "outline", evidence, blob.box if blob else None)
        return news

    def _hear(self, case: Case, witness: Witness, evidence: Evidence, box: Box | None) -> list[Evidence]:
        self._assigned[witness, evidence.walk] = case
        if evidence.finished:
            self._release(case, (witness, evidence.walk))
        return case.hear(witness, evidence, box, self._time_s)

    def _release(self, case: Case, statement: Statement) -> None:
        del self._assigned[statement]
        case.open.discard(statement)

    def _case_of(self, track: KeypointTrack, evidence: Evidence) -> Case:
        """For a walk that a witness has just begun to tell of."""
        travel = track.course.pace() if track.heading is None else track.heading
        for case, followed in self._followed.items():
            if followed is track and case.over_s is None:
                if not case.turns(evidence.direction, travel):
                    return case
                case.over_s = self._time_s
        case = self._unowned(track) or self._open(track.number)
        case.person, case.travel, self._followed[case] = track.person, travel, track
        self._on_record.add(track)
        return case

    def _unowned(self, track: KeypointTrack) -> Case | None:
        """The case that this person's outline opened before pose had found them."""
        outlines = {number for number, blob in self._blobs.items() if blob.owner is track}
        return next(
            (c for c in self._cases if c.person is None and c.track % UNPOSED_TRACKS in outlines), None
        )

    def _open(self, track: int) -> Case:
        self._cases.append(Case(next(self._numbers), track))
        return self._cases[-1]

    def _review(self) -> list[Evidence]:
        news, now_s = [], self._time_s
        for case in list(self._cases):
            track = self._followed.get(case)
            if track and case.over_s is None and self._joints.in_view.get(track.number) is not track:
                case.over_s = now_s
            if case.open:
                over = case.over_s is not None and now_s - case.heard_s > _LAST_WORD_S
            else:
                patience_s = _PAUSE_S if case.slices >= _ENOUGH_SLICES else _QUEUE_S
                over = not track or case.over_s is not None or abs(now_s - case.heard_s) > patience_s
            if over:
                news.append(self._close(case))
            elif now_s - case.sent_s > _REMIND_S:
                news.append(case.news(now_s))
        return news

    def _close(self, case: Case) -> Evidence:
        self._cases.remove(case)
        self._followed.pop(case, None)
        for statement in case.open:
            del self._assigned[statement]
        return self.unposed.with_true_reason(self._stream.with_true_reason(case.close(self._time_s)))


def _is_slanting(track: KeypointTrack | None) -> bool:
    """An outline can be read only from the front or back, and cannot always tell when it is not."""
    return bool(track and track.heading is not None and abs(track.heading[0]) > _MOST_SLANT)
