"""A stretch of frames as the walker's own movement, free of the sensor's place, tilt and frame rate."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, Joint
from gaitwatch.gait.walks.skeletons import cleaning
from gaitwatch.gait.walks.skeletons.cleaning import LEGS, RATE_HZ

RIGHT, UP, FORWARD = range(3)
_LEG_RANGE_M = (0.35, 1.3)
_FEWEST_FRAMES = 5
_SMOOTHING_S = 0.035
_TRAVELLING_MPS = 0.2
_BELT_SHARE = 0.35
"""A pelvis that covers less than this share of what the legs do is walking in place."""
_BELT_SHARE_BACKWARD = 0.7
"""The same for travel against the way the knees bend: drift on a belt, or a Kinect that sees a back."""


@dataclass(frozen=True)
class Posture:
    time_s: np.ndarray
    """Evenly spaced, at about RATE_HZ."""
    joints: np.ndarray
    """(frames, 25, 3) in metres from the pelvis, along RIGHT, UP and FORWARD."""
    leg_m: float
    axes: np.ndarray
    """RIGHT, UP and FORWARD in the sensor's axes."""
    pelvis: np.ndarray
    """(frames, 3) in the sensor's axes."""
    in_place: bool
    seen_s: np.ndarray
    """The times at which both legs were really seen."""

    @property
    def heading(self) -> np.ndarray:
        return self.axes[FORWARD]

    @property
    def jitter_legs(self) -> float:
        """The knees' and ankles' third difference from frame to frame, which walking itself keeps small."""
        return float(np.sqrt(np.mean(np.diff(self.joints[:, LEGS], 3, axis=0) ** 2)) / self.leg_m)

    @property
    def lead_m(self) -> np.ndarray:
        """How far the right ankle is ahead of the left."""
        return self.joints[:, Joint.AnkleRight, FORWARD] - self.joints[:, Joint.AnkleLeft, FORWARD]


def posture_of(time_s: np.ndarray, joints: np.ndarray, start_s: float, end_s: float) -> Posture | None:
    """The movement between two times, or None if too little of the legs was seen."""
    first, last = np.searchsorted(time_s, [start_s, end_s])
    near = slice(max(first - 1, 0), last + 1)
    time_s = time_s[near]
    joints, leg_m = cleaning.without_absurd_legs(cleaning.bridged(time_s, joints[near]))
    seen = np.isfinite(joints[:, HIPS + LEGS]).all(axis=(1, 2))
    if seen.sum() < max(_FEWEST_FRAMES, len(seen) / 3) or not _LEG_RANGE_M[0] < leg_m < _LEG_RANGE_M[1]:
        return None
    start_s, end_s = max(start_s, time_s[seen][0]), min(end_s, time_s[seen][-1])
    frames = round((end_s - start_s) * RATE_HZ) + 1
    if frames < _FEWEST_FRAMES:
        return None
    pelvis = joints[:, Joint.SpineBase, None]
    axes, in_place = _axes(time_s[seen], pelvis[seen, 0], (joints - pelvis)[seen])
    if not np.isfinite(axes).all():
        return None
    own = cleaning.unswapped((joints - pelvis) @ axes.T)
    grid_s = np.linspace(start_s, end_s, frames)
    own = cleaning.smoothed(cleaning.resampled(time_s, own, grid_s), _SMOOTHING_S)
    path = cleaning.resampled(time_s, pelvis, grid_s)[:, 0]
    return Posture(grid_s, own, leg_m, axes, path, in_place, time_s[seen])


def _axes(time_s: np.ndarray, pelvis: np.ndarray, joints: np.ndarray) -> tuple[np.ndarray, bool]:
    """Up is the legs' mean direction. Forward is the way of travel or, in place, the line of the steps."""
    up = _unit(-joints[:, ANKLES].mean(axis=(0, 1)))
    velocity = np.polyfit(time_s - time_s[0], pelvis, 1)[0]
    travel = velocity - up * (velocity @ up)
    apart = joints[:, Joint.AnkleRight] - joints[:, Joint.AnkleLeft]
    apart -= np.outer(apart @ up, up)
    line = np.linalg.eigh(np.cov(apart.T))[1][:, -1]
    speed = float(np.linalg.norm(travel))
    stepping = cleaning.smoothed(apart @ line, 2 * _SMOOTHING_S)
    legs_mps = np.abs(np.diff(stepping)).sum() / (time_s[-1] - time_s[0]) / 2
    bend = joints[:, KNEES] - (joints[:, HIPS] + joints[:, ANKLES]) / 2
    front = (bend + np.nan_to_num(joints[:, FEET] - joints[:, ANKLES])).sum(axis=(0, 1))
    belt_share = _BELT_SHARE if travel @ front > 0 else _BELT_SHARE_BACKWARD
    in_place = speed < max(_TRAVELLING_MPS, belt_share * legs_mps)
    forward = np.copysign(1.0, line @ front) * line if in_place else travel / speed
    return np.array([np.cross(forward, up), up, forward]), bool(in_place)


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / (np.linalg.norm(vector) or np.nan)
