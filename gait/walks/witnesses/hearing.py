"""The fit stage for one camera: scenes and keypoints in, and one line of evidence for each person out.

Without keypoints, each walk of an outline is passed on as it is.
"""

import itertools

import numpy as np

from gaitwatch.gait.camera import CameraSettings, Scene
from gaitwatch.gait.evidence import Box, Evidence
from gaitwatch.gait.figures import as_fractions
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.walks.keypoints import FlatWalks
from gaitwatch.gait.walks.keypoints.person import Person
from gaitwatch.gait.walks.outlines import CameraWalks
from gaitwatch.gait.walks.witnesses.blobs import Blobs
from gaitwatch.gait.walks.witnesses.case import Case, Statement, Witness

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
        self._outlines, self._joints = CameraWalks(settings), FlatWalks(settings.mirrored)
        self._blobs = Blobs()
        self._numbers = itertools.count(1)
        self._cases: list[Case] = []
        self._followed: dict[Case, Person] = {}
        self._assigned: dict[Statement, Case] = {}
        self._on_record: set[Person] = set()
        self._time_s, self._posed_s = 0.0, -np.inf
        self._size: tuple[int, int] | None = None

    def push(self, sample: Scene | Keypoints) -> list[Evidence]:
        self._time_s, people = sample.time_s, dict(self._joints.people)
        if isinstance(sample, Keypoints):
            self._posed_s, self._size = sample.time_s, sample.size
            return self._hear_joints(self._joints.push(sample), people) + self._review()
        unposed_s = sample.time_s - self._posed_s
        self._blobs.see(sample, people.values(), self._size if unposed_s < _CURRENT_S else None)
        news = self._hear_outlines(self._outlines.push(sample))
        self._blobs.forget(sample.time_s)
        if people and unposed_s > _SILENT_S:
            news += self._hear_joints(self._joints.flush(), people)
        return news + self._review()

    def flush(self) -> list[Evidence]:
        news, people = self._hear_outlines(self._outlines.flush()), dict(self._joints.people)
        news += self._hear_joints(self._joints.flush(), people)
        return news + [self._close(case) for case in list(self._cases)]

    def _hear_joints(self, found: list[Evidence], before: dict[int, Person]) -> list[Evidence]:
        news = []
        for evidence in found:
            person = before.get(evidence.track) or self._joints.people[evidence.track]
            if not (evidence.reason and person in self._on_record):
                case = self._assigned.get(("joints", evidence.walk)) or self._case_of(person, evidence)
                box = as_fractions(person.box, self._size) if self._size else None
                news += self._hear(case, "joints", evidence, box)
        self._on_record.intersection_update(self._joints.people.values())
        return news

    def _hear_outlines(self, found: list[Evidence]) -> list[Evidence]:
        news = []
        for evidence in found:
            blob, case = self._blobs.get(evidence.track), self._assigned.get(("outline", evidence.walk))
            owner = blob.owner if blob else None
            if case and owner and case.person not in (None, owner.number):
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

    def _case_of(self, person: Person, evidence: Evidence) -> Case:
        """For a walk that a witness has just begun to tell of."""
        travel = person.course.pace() if person.heading is None else person.heading
        for case, followed in self._followed.items():
            if followed is person and case.over_s is None:
                if not case.turns(evidence.direction, travel):
                    return case
                case.over_s = self._time_s
        case = self._unowned(person) or self._open(person.track)
        case.person, case.travel, self._followed[case] = person.number, travel, person
        self._on_record.add(person)
        return case

    def _unowned(self, person: Person) -> Case | None:
        """The case that this person's outline opened before pose had found them."""
        tracks = {track for track, blob in self._blobs.items() if blob.owner is person}
        return next((c for c in self._cases if c.person is None and c.track % UNPOSED_TRACKS in tracks), None)

    def _open(self, track: int) -> Case:
        self._cases.append(Case(next(self._numbers), track))
        return self._cases[-1]

    def _review(self) -> list[Evidence]:
        news, now_s = [], self._time_s
        for case in list(self._cases):
            person = self._followed.get(case)
            if person and case.over_s is None and self._joints.people.get(person.track) is not person:
                case.over_s = now_s
            if case.open:
                over = case.over_s is not None and now_s - case.heard_s > _LAST_WORD_S
            else:
                patience_s = _PAUSE_S if case.slices >= _ENOUGH_SLICES else _QUEUE_S
                over = not person or case.over_s is not None or abs(now_s - case.heard_s) > patience_s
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
        return case.close(self._time_s)


def _is_slanting(person: Person | None) -> bool:
    """An outline can be read only from the front or back, and cannot always tell when it is not."""
    return bool(person and person.heading is not None and abs(person.heading[0]) > _MOST_SLANT)
