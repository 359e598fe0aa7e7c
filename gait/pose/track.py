"""One person's place in the picture from frame to frame, with or without a look at them."""

import math

import cv2
import numpy as np

from gaitwatch.gait.figures import box_of, legs_box
from gaitwatch.gait.joints import ANKLES, HIPS, SHOULDERS
from gaitwatch.gait.pose.estimator import Body
from gaitwatch.gait.pose.model import HEIGHT_RADII, Circle
from gaitwatch.gait.pose.parameters import TRACKER

_FLOW_PX = 64  # the side to which the patch around a trunk is scaled
_FLOW_GRID = np.array([(x, y) for x in (-4, 0, 4) for y in (-9, -3, 3, 9)], np.float32) + _FLOW_PX / 2


class PersonTrack:
    def __init__(self, body: Body, time_s: float) -> None:
        self.id = 0
        """Given once it is confirmed."""
        self.points, self.box, self.legs = body.points, box_of(body.points), legs_box(body.points)
        self.position, self.radius = np.array([body.circle.x, body.circle.y]), body.circle.radius
        self.velocity = np.zeros(2)
        self.born_s = self.seen_s = self.looked_s = self.stepped_s = time_s
        self.looks = 1
        self.confidence, self.ankle_confidence = body.confidence, body.ankle_confidence
        self.confirmed = self.has_moved = False
        self.on_foreground = False
        """Whether there is foreground or motion where the trunk should be."""
        self.duplicate_s = 0.0
        """How long it has shared its place with a better track."""
        self._found_at = self.position
        self.remember_key_frame()
        self._seen_at, self._stance = self.position, _stance(body)

    @property
    def circle(self) -> Circle:
        return Circle(float(self.position[0]), float(self.position[1]), self.radius)

    @property
    def height(self) -> float:
        return HEIGHT_RADII * self.radius

    @property
    def lost(self) -> bool:
        """Whether the last look failed."""
        return self.looked_s > self.seen_s

    def stands(self, time_s: float) -> bool:
        return time_s - self.stepped_s > TRACKER.standing_after_s

    def move(self, shift: np.ndarray) -> None:
        corners = np.concatenate([shift, shift])
        self.position, self.box, self.legs = self.position + shift, self.box + corners, self.legs + corners
        self.points = self.points + np.array([*shift, 0], np.float32)

    def remember_key_frame(self) -> None:
        self._key_points, self.key_box = self.points, self.box

    def follow_pixels(self, before: np.ndarray, grey: np.ndarray, time_s: float) -> None:
        """Corrects the prediction by the trunk's optical flow since the last key frame."""
        self.move(self._flow(before, grey))
        if self.stands(time_s + TRACKER.leg_change_s) and _has_changed(before, grey, self.legs):
            self.stepped_s = time_s - TRACKER.standing_after_s + TRACKER.leg_change_s

    def gate_distance(self, body: Body, time_s: float) -> float:
        """Above 1, the body is too far from where this person should be, or of another size."""
        unseen_s = time_s - self.seen_s
        jump = np.hypot(body.circle.x - self.position[0], body.circle.y - self.position[1]) / self.height
        growth = abs(np.log(max(body.circle.radius, 1.0) / self.radius))
        gate = TRACKER.gate_heights + TRACKER.gate_heights_per_s * unseen_s
        return float(max(jump / gate, growth / TRACKER.gate_growth))

    def update(self, body: Body, time_s: float) -> None:
        unseen_s = max(time_s - self.seen_s, 1e-3)
        self.position = np.array([body.circle.x, body.circle.y])
        memory_s = min(TRACKER.velocity_memory_s, time_s - self.born_s)
        pace = (self.position - self._seen_at) / unseen_s
        self.velocity = self.velocity + (pace - self.velocity) * unseen_s / max(memory_s, unseen_s)
        self.radius += (body.circle.radius - self.radius) * min(unseen_s / TRACKER.size_memory_s, 1)
        self.points, self.box, self.legs = body.points, box_of(body.points), legs_box(body.points)
        self._seen_at = self.position
        self.confidence += (body.confidence - self.confidence) / min(self.looks + 1, TRACKER.confidence_looks)
        remembered = np.clip(TRACKER.ankle_memory_s / unseen_s, 1, self.looks + 1)
        self.ankle_confidence += (body.ankle_confidence - self.ankle_confidence) / remembered
        if np.abs(_stance(body) - self._stance).max() > TRACKER.step_heights:
            self._stance, self.stepped_s = _stance(body), time_s
        self.seen_s = self.looked_s = time_s
        self.looks += 1
        faint = self.confidence <= TRACKER.plain_confidence
        self.confirmed |= self.looks >= TRACKER.confirming_looks * (2 if faint else 1)
        self.has_moved |= math.dist(self.position, self._found_at) > TRACKER.moved_heights * self.height

    def _flow(self, before: np.ndarray, grey: np.ndarray) -> np.ndarray:
        """How far the trunk is from where it was expected; nothing if its pixels cannot be followed."""
        step = 0.7 * self.height / _FLOW_PX
        corners = np.array([self._key_points, self.points])[:, SHOULDERS + HIPS, :2].mean(axis=1)
        old, new = (
            cv2.warpAffine(
                picture,
                np.array([[step, 0, x], [0, step, y]]),
                (_FLOW_PX, _FLOW_PX),
                flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
                borderMode=cv2.BORDER_REPLICATE,
            )
            for picture, (x, y) in zip((before, grey), corners - step * _FLOW_PX / 2, strict=True)
        )
        there, found = _lucas_kanade(old, new, _FLOW_GRID)
        back, _ = _lucas_kanade(new, old, there)
        sound = found & (np.abs(back - _FLOW_GRID).max(axis=1) < TRACKER.flow_round_trip_px)
        if sound.mean() < 0.5:
            return np.zeros(2)
        return step * np.median((there - _FLOW_GRID)[sound], axis=0)


def _lucas_kanade(old: np.ndarray, new: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    moved, status, _ = cv2.calcOpticalFlowPyrLK(old, new, points, points.copy(), winSize=(9, 9), maxLevel=2)
    return moved, status[:, 0] > 0


def _has_changed(before: np.ndarray, grey: np.ndarray, box: np.ndarray) -> bool:
    """Whether the pixels in a box have changed, which tells of a first step before the next glance would."""
    left, top, right, bottom = np.maximum(box, 0).astype(int)
    old, new = before[top:bottom, left:right], grey[top:bottom, left:right]
    return bool(
        old.size and (cv2.absdiff(old, new) > TRACKER.leg_change_levels).mean() > TRACKER.leg_change_share
    )


def _stance(body: Body) -> np.ndarray:
    left, right = body.points[ANKLES, :2]
    return (right - left) / (HEIGHT_RADII * max(body.circle.radius, 1.0))
