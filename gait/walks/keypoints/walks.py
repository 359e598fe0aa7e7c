"""Follows each track of keypoints in a stream."""

import itertools
from collections import deque

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.figures import box_of, share_inside
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.walks.keypoints.person import Person
from gaitwatch.gait.walks.keypoints.swaps import likeliest_swaps

_GONE_S = 1.0
_RESUMES_WITHIN_S = 3.0
# In body heights:
_LEAST_JUMP, _FASTEST_PER_S = 0.6, 1.0
_RESUMES_WITHIN = 0.5
_ALIKE = 0.3
"""The log of the ratio of two heights."""
_FEWEST_POINTS = 4
_ABSORBED = 0.5


class FlatWalks:
    """Turns one source's keypoints into evidence.

    A track that begins just where another ended is probably the same person. That is too doubtful to share
    steps on, so only `Evidence.person` is handed on, which keeps them from raising a second alert.
    """

    def __init__(self, mirrored: bool = False) -> None:
        self.people: dict[int, Person] = {}
        self._mirrored = mirrored
        self._gone: deque[Person] = deque(maxlen=16)
        self._walk_numbers, self._numbers = itertools.count(1), itertools.count(1)

    def push(self, keypoints: Keypoints) -> list[Evidence]:
        time_s, news = keypoints.time_s, []
        present = {
            track: points
            for track, points in zip(keypoints.tracks, keypoints.points, strict=True)
            if np.isfinite(points[:, 0]).sum() >= _FEWEST_POINTS
        }
        for track, person in list(self.people.items()):
            unseen_s = abs(time_s - person.seen_s)
            if _has_jumped(person, present[track], unseen_s) if track in present else unseen_s > _GONE_S:
                news += self._dismiss(track)
        for track, points in present.items():
            if track not in self.people:
                absent = [*self._gone, *(p for p in self.people.values() if p.track not in present)]
                number = _resumed(absent, box_of(points), time_s) or next(self._numbers)
                self.people[track] = Person(track, number, self._walk_numbers, self._mirrored)
            news += self.people[track].see(time_s, points, keypoints.size, track in keypoints.waiting)
        for person in self.people.values():
            if person.track not in present:
                others = (self.people[track].box for track in present)
                person.absorbed |= any(share_inside(person.box, box) > _ABSORBED for box in others)
            else:
                person.absorbed = False
        return news

    def flush(self) -> list[Evidence]:
        return [evidence for track in list(self.people) for evidence in self._dismiss(track)]

    def _dismiss(self, track: int) -> list[Evidence]:
        self._gone.append(self.people.pop(track))
        return self._gone[-1].leave()


def _apart(a: np.ndarray, b: np.ndarray) -> float:
    """Between two boxes' centres, in heights."""
    return float(np.hypot(*(a[:2] + a[2:] - b[:2] - b[2:])) / 2 / max(a[3] - a[1], b[3] - b[1], 1e-9))


def _has_jumped(person: Person, points: np.ndarray, unseen_s: float) -> bool:
    return _apart(person.box, box_of(points)) > _LEAST_JUMP + _FASTEST_PER_S * unseen_s


def _resumed(absent: list[Person], box: np.ndarray, time_s: float) -> int | None:
    for person in sorted(absent, key=lambda person: _apart(person.box, box)):
        unseen_s, height = time_s - person.seen_s, max(person.box[3] - person.box[1], 1.0)
        drift = -person.course.pace()[0] * height * unseen_s
        alike = abs(np.log(max(box[3] - box[1], 1.0) / height)) < _ALIKE
        if (
            0 <= unseen_s < _RESUMES_WITHIN_S
            and alike
            and _apart(person.box + drift * np.array([1, 0, 1, 0]), box) < _RESUMES_WITHIN
        ):
            return person.number
    return None


def warm_up() -> None:
    """Compile or load the kernel, so that the first real walk is not late."""
    likeliest_swaps(np.arange(3.0), np.zeros((3, 4, 2)), np.zeros(3), np.zeros((3, 2)))
