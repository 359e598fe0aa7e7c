"""One track of keypoints: its walks or, if it travels and none can be judged, one record that says why."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.figures import LEAST_SCORE, SURE_SCORE
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, OPPOSITE_KEYPOINT
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P
from gaitwatch.gait.walks.keypoints.strides import KeypointStrides
from gaitwatch.gait.walks.keypoints.trajectory import Trajectory
from gaitwatch.gait.walks.movement.slices import Windows
from gaitwatch.gait.walks.movement.window import JOINTS
from gaitwatch.gait.walks.track import Track
from gaitwatch.gait.walks.walk import direction_of

_LEG_JOINTS = np.array([HIPS, KNEES, ANKLES])


class KeypointTrack(Track):
    def __init__(self, number: int, walk_numbers: Iterator[int], person: int, mirrored: bool) -> None:
        super().__init__(number, walk_numbers)
        self.person = person
        """As in `Evidence`."""
        self.box, self.trajectory = np.zeros(4), Trajectory()
        self.start_s = np.inf
        self._mirrored = mirrored
        self._strides: KeypointStrides | None = None
        self._windows = Windows()
        self.absorbed = False
        """Whether the track ended inside someone else, of whom it may have been a part."""
        self.heading: np.ndarray | None = None
        """Of the latest walk, from the body itself, since the camera may be turning with them."""
        self._judged = self._feet_seen = False
        self._failed: Evidence | None = None
        """The longest of the walks that had steps but no stride to judge."""
        self._frames: Counter[str | None] = Counter()
        """By what spoilt them."""

    def update(
        self, time_s: float, points: np.ndarray, box: np.ndarray, size: tuple[int, int] | None, waiting: bool
    ) -> list[Evidence]:
        self.start_s, self.seen_s, self.box = min(self.start_s, time_s), time_s, box
        self.trajectory.add(time_s, self.box)
        rejection = reasons.NO_TIME if waiting else _frame_rejection(points, self.box, size)
        self._frames[rejection] += 1
        news = self._stop() if self._strides and time_s - self._strides.seen_s > P.max_gap_s else []
        if rejection != reasons.NOT_ON_FOOT and (points[:, 2] >= LEAST_SCORE).any():
            self._strides = self._strides or KeypointStrides(self.number, self._walk_numbers)
            unsure = not (points[ANKLES, 2] >= SURE_SCORE).any()
            self._feet_seen |= not unsure
            points = points[OPPOSITE_KEYPOINT] * (-1, 1, 1) if self._mirrored else points
            news += self._set_failures_aside(self._strides.push(time_s, points, float(unsure)))
            self._windows.forget(self._strides.turned_s)
            if features := self._windows.read(time_s, points[JOINTS]):
                news += self._set_failures_aside(self._strides.add_window(features))
            self.heading = self.heading if self._strides.heading is None else self._strides.heading
        return news

    def close(self) -> list[Evidence]:
        news, travel = self._stop(), self.trajectory.farthest
        passed = np.linalg.norm(travel) > P.min_passage_heights
        shortest_s = P.min_passage_s if self._feet_seen and not self.absorbed else P.min_doubtful_passage_s
        if self._judged or not (passed or self._failed) or self.seen_s - self.start_s < shortest_s:
            return news
        direction = self._failed.direction if self._failed and not passed else direction_of(travel)
        return [self._unjudged(self.start_s, self.seen_s, direction, self._failure_reason())]

    def _failure_reason(self) -> str:
        failure = self._failed.reason if self._failed else None
        if failure in (reasons.RUNNING, reasons.NOT_ON_FOOT):
            return failure
        rejections = Counter({rejection: count for rejection, count in self._frames.items() if rejection})
        if rejections.total() > P.spoilt_frames_share * self._frames.total():
            return rejections.most_common(1)[0][0]
        return reasons.IN_CAMERA_WORDS.get(failure, failure) if failure else reasons.TOO_FEW_STEPS

    def _stop(self) -> list[Evidence]:
        strides, self._strides = self._strides, None
        if not strides:
            return []
        last = self._windows.read_last()
        return self._set_failures_aside((strides.add_window(last) if last else []) + strides.flush())

    def _set_failures_aside(self, news: list[Evidence]) -> list[Evidence]:
        for evidence in news:
            if not evidence.reason:
                self._judged = True
            elif not self._failed or evidence.measures["steps"] > self._failed.measures["steps"]:
                self._failed = evidence
        return [replace(evidence, person=self.person) for evidence in news if not evidence.reason]


def _frame_rejection(points: np.ndarray, box: np.ndarray, size: tuple[int, int] | None) -> str | None:
    hips, knees, ankles = points[_LEG_JOINTS]
    if size and any(x < 0 or y < 0 or x >= size[0] or y >= size[1] for x, y, _ in ankles.tolist()):
        return reasons.CUT_OFF
    if box[3] - box[1] < 2.3 * P.min_leg_px:
        return reasons.TOO_FAR
    if not (ankles[:, 2] >= LEAST_SCORE).all():
        return reasons.OCCLUDED
    seated = (knees - hips)[:, 1].max() < P.seated_thigh_ratio * (ankles - knees)[:, 1].max()
    return reasons.NOT_ON_FOOT if seated else None
