"""A stretch of skeletons as a `JointSeries`: cleaned, and turned to the walker's own axes."""

import numpy as np

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, Joint
from gaitwatch.gait.walks.joints.resampling import FEWEST_FRAMES, even_times_s, resample, smooth
from gaitwatch.gait.walks.joints.series import LEGS, JointSeries
from gaitwatch.gait.walks.skeletons import cleaning
from gaitwatch.gait.walks.skeletons.parameters import SKELETON as P


def series_of(time_s: np.ndarray, joints: np.ndarray, start_s: float, end_s: float) -> JointSeries | None:
    """The movement between two times, or None if too little of the legs was seen."""
    first, last = np.searchsorted(time_s, [start_s, end_s])
    near = slice(max(first - 1, 0), last + 1)
    time_s = time_s[near]
    joints, leg_m = cleaning.drop_bone_outliers(cleaning.fill_gaps(time_s, joints[near]))
    seen = np.isfinite(joints[:, HIPS + LEGS]).all(axis=(1, 2))
    if seen.sum() < max(FEWEST_FRAMES, len(seen) / 3) or not P.min_leg_m < leg_m < P.max_leg_m:
        return None
    if (grid_s := even_times_s(time_s[seen], start_s, end_s)) is None:
        return None
    pelvis = joints[:, Joint.SpineBase, None]
    axes, in_place = _axes(time_s[seen], pelvis[seen, 0], (joints - pelvis)[seen])
    if not np.isfinite(axes).all():
        return None
    own = cleaning.correct_swaps((joints - pelvis) @ axes.T)
    own = smooth(resample(time_s, own, grid_s), P.smoothing_s)
    path = resample(time_s, pelvis, grid_s)[:, 0]
    return JointSeries(grid_s, own, leg_m, axes, path, in_place, time_s[seen])


def _axes(time_s: np.ndarray, pelvis: np.ndarray, joints: np.ndarray) -> tuple[np.ndarray, bool]:
    """Up is the legs' mean direction. Forward is the way of travel or, in place, the line of the steps."""
    down = joints[:, ANKLES].mean(axis=(0, 1))
    up = -down / (np.linalg.norm(down) or np.nan)
    velocity = np.polyfit(time_s - time_s[0], pelvis, 1)[0]
    travel = velocity - up * (velocity @ up)
    apart = joints[:, Joint.AnkleRight] - joints[:, Joint.AnkleLeft]
    apart -= np.outer(apart @ up, up)
    line = np.linalg.eigh(np.cov(apart.T))[1][:, -1]
    speed = float(np.linalg.norm(travel))
    stepping = smooth(apart @ line, 2 * P.smoothing_s)
    legs_mps = np.abs(np.diff(stepping)).sum() / (time_s[-1] - time_s[0]) / 2
    bend = joints[:, KNEES] - (joints[:, HIPS] + joints[:, ANKLES]) / 2
    front = (bend + np.nan_to_num(joints[:, FEET] - joints[:, ANKLES])).sum(axis=(0, 1))
    belt_share = P.treadmill_share if travel @ front > 0 else P.backward_treadmill_share
    in_place = speed < max(P.min_speed_mps, belt_share * legs_mps)
    forward = np.copysign(1.0, line @ front) * line if in_place else travel / speed
    return np.array([np.cross(forward, up), up, forward]), bool(in_place)
