"""One person's place in the picture from frame to frame, with or without a look at them."""

import cv2
import numpy as np

from gaitwatch.gait.figures import box_of, legs_box
from gaitwatch.gait.joints import ANKLES, HIPS, SHOULDERS
from gaitwatch.gait.pose.blazepose import HEIGHT_RADII, Body, Circle

_CONFIRMING_LOOKS, _PLAIN_CLARITY = 2, 0.42
"""Twice as many looks are needed at a body that is less clear."""
_VELOCITY_MEMORY_S, _SIZE_MEMORY_S = 0.5, 0.15
_FOOTING_MEMORY_S = 1.0
"""About a stride, since one ankle hides the other at every step."""
_FLOW_PX = 64
"""The side to which the patch around a trunk is scaled."""
_FLOW_GRID = np.array([(x, y) for x in (-4, 0, 4) for y in (-9, -3, 3, 9)], np.float32) + _FLOW_PX / 2
_FLOW_ROUND_TRIP_PX = 0.7
# In body heights:
_LEAST_JUMP, _JUMP_PER_S = 0.11, 0.25
_MOST_GROWTH = 0.25
_STEPPING, _MOVED = 0.035, 0.15
_STANDING_AFTER_S, _STIRRING_S = 1.2, 0.2
_STIRRED_LEVELS, _STIRRED_SHARE = 16, 0.04


class Track:
    def __init__(self, body: Body, time_s: float) -> None:
        self.id = 0
        """Given once it is confirmed."""
        self.points, self.box = body.points, box_of(body.points)
        self.position, self.radius = np.array([body.circle.x, body.circle.y]), body.circle.radius
        self.velocity = np.zeros(2)
        self.born_s = self.seen_s = self.looked_s = self.stepped_s = time_s
        self.looks = 1
        self.clarity, self.footing = body.clarity, body.footing
        self.confirmed = self.has_moved = False
        self.backed = False
        """Whether there is foreground or motion where the trunk should be."""
        self.doubled_s = 0.0
        """How long it has shared its place with a better track."""
        self._found_at = self.position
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
        return time_s - self.stepped_s > _STANDING_AFTER_S

    def carry(
        self, before: np.ndarray, grey: np.ndarray, time_s: float, elapsed_s: float, in_the_clear: bool
    ) -> None:
        """Moves on with the trunk's pixels or, where those may be someone else's, at a steady pace."""
        shift = self._flow(before, grey, self.velocity * elapsed_s) if in_the_clear else None
        if shift is None:
            shift = self.velocity * elapsed_s
        self.position, self.box = self.position + shift, self.box + np.tile(shift, 2)
        if in_the_clear and _stirs(before, grey, legs_box(self.points)):
            self.stepped_s = max(self.stepped_s, time_s - _STANDING_AFTER_S + _STIRRING_S)
        self.points = self.points + np.array([*shift, 0], np.float32)

    def surprise(self, body: Body, time_s: float) -> float:
        """Above 1, the body is too far from where this person should be, or of another size."""
        unseen_s = time_s - self.seen_s
        jump = np.hypot(body.circle.x - self.position[0], body.circle.y - self.position[1]) / self.height
        growth = abs(np.log(max(body.circle.radius, 1.0) / self.radius))
        return float(max(jump / (_LEAST_JUMP + _JUMP_PER_S * unseen_s), growth / _MOST_GROWTH))

    def follow(self, body: Body, time_s: float) -> None:
        unseen_s = max(time_s - self.seen_s, 1e-3)
        self.position = np.array([body.circle.x, body.circle.y])
        memory_s = min(_VELOCITY_MEMORY_S, time_s - self.born_s)
        pace = (self.position - self._seen_at) / unseen_s
        self.velocity = self.velocity + (pace - self.velocity) * unseen_s / max(memory_s, unseen_s)
        self.radius += (body.circle.radius - self.radius) * min(unseen_s / _SIZE_MEMORY_S, 1)
        self.points, self.box, self._seen_at = body.points, box_of(body.points), self.position
        self.clarity += (body.clarity - self.clarity) / min(self.looks + 1, 8)
        self.footing += (body.footing - self.footing) / np.clip(
            _FOOTING_MEMORY_S / unseen_s, 1, self.looks + 1
        )
        if np.abs(_stance(body) - self._stance).max() > _STEPPING:
            self._stance, self.stepped_s = _stance(body), time_s
        self.seen_s = self.looked_s = time_s
        self.looks += 1
        self.confirmed |= self.looks >= _CONFIRMING_LOOKS * (1 if self.clarity > _PLAIN_CLARITY else 2)
        self.has_moved |= bool(np.hypot(*(self.position - self._found_at)) > _MOVED * self.height)

    def _flow(self, before: np.ndarray, grey: np.ndarray, expected: np.ndarray) -> np.ndarray | None:
        step = 0.7 * self.height / _FLOW_PX
        corner = self.points[SHOULDERS + HIPS, :2].mean(axis=0) - step * _FLOW_PX / 2
        old, new = (
            cv2.warpAffine(
                picture,
                np.array([[step, 0, x], [0, step, y]]),
                (_FLOW_PX, _FLOW_PX),
                flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
                borderMode=cv2.BORDER_REPLICATE,
            )
            for picture, (x, y) in ((before, corner), (grey, corner + expected))
        )
        there, found = _lucas_kanade(old, new, _FLOW_GRID)
        back, _ = _lucas_kanade(new, old, there)
        sound = found & (np.abs(back - _FLOW_GRID).max(axis=1) < _FLOW_ROUND_TRIP_PX)
        if sound.mean() < 0.5:
            return None
        return expected + step * np.median((there - _FLOW_GRID)[sound], axis=0)


def _lucas_kanade(old: np.ndarray, new: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    moved, status, _ = cv2.calcOpticalFlowPyrLK(old, new, points, points.copy(), winSize=(9, 9), maxLevel=2)
    return moved, status[:, 0] > 0


def _stirs(before: np.ndarray, grey: np.ndarray, box: np.ndarray) -> bool:
    """Whether the pixels in a box have changed, which tells of a first step before the next glance would."""
    left, top, right, bottom = np.maximum(box, 0).astype(int)
    old, new = before[top:bottom, left:right], grey[top:bottom, left:right]
    return bool(old.size and (cv2.absdiff(old, new) > _STIRRED_LEVELS).mean() > _STIRRED_SHARE)


def _stance(body: Body) -> np.ndarray:
    left, right = body.points[ANKLES, :2]
    return (right - left) / (HEIGHT_RADII * max(body.circle.radius, 1.0))
