"""Corrects what depth sensors get wrong: lost joints, absurd bones and swapped sides."""

import numpy as np

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, OPPOSITE, Joint
from gaitwatch.gait.walks.joints.resampling import interpolate
from gaitwatch.gait.walks.joints.series import LEGS
from gaitwatch.gait.walks.joints.swaps import likeliest_swaps
from gaitwatch.gait.walks.skeletons.parameters import SKELETON as P

_FARTHEST_M = 1e4  # any more is a sensor's mark for a lost joint


def drop_impossible_joints(joints: np.ndarray, floor: list[float] | None) -> np.ndarray:
    """One frame, with impossible joints lost."""
    joints = np.where((np.abs(joints) < _FARTHEST_M).all(axis=1, keepdims=True), joints, np.nan)
    if floor is not None and any(floor[:3]):
        joints[joints @ floor[:3] + floor[3] < -P.under_floor_m] = np.nan
    return joints


def fill_gaps(time_s: np.ndarray, joints: np.ndarray) -> np.ndarray:
    """The frames with each leg joint's brief losses filled in, and the pelvis midway between the hips."""
    joints = joints.copy()
    for joint in HIPS + LEGS:
        lost = np.isnan(joints[:, joint, 0])
        if lost.any() and (~lost).sum() >= 2:
            seen_s = time_s[~lost]
            gaps_s = np.diff(seen_s, prepend=-np.inf, append=np.inf)[np.searchsorted(seen_s, time_s)]
            brief = lost & (gaps_s <= P.max_fill_s)
            joints[brief, joint] = interpolate(seen_s, joints[~lost, joint], time_s[brief])
    joints[:, Joint.SpineBase] = joints[:, HIPS].mean(axis=1)  # sensors differ in where they put it
    return joints


def drop_bone_outliers(joints: np.ndarray) -> tuple[np.ndarray, float]:
    """The frames with each leg lost where its bones are far from their usual length, and the leg's length."""
    bones = np.linalg.norm(joints[:, HIPS + KNEES] - joints[:, KNEES + ANKLES], axis=2).reshape(-1, 2, 2)
    whole = np.isfinite(bones).all(axis=(1, 2))
    if not whole.any():
        return joints, np.nan
    usual = np.median(bones[whole], axis=(0, 2), keepdims=True)
    outliers = (np.abs(bones - usual) > P.bone_tolerance_share * usual).any(axis=1)
    joints = joints.copy()
    for pair in (KNEES, ANKLES, FEET):
        joints[:, pair] = np.where(outliers[..., None], np.nan, joints[:, pair])
    return joints, float(usual.sum())


def correct_swaps(joints: np.ndarray) -> np.ndarray:
    """The frames, whose x points to the walker's right, with left and right put back where they were swapped.

    A Kinect swaps the whole body when it sees a back, and the legs alone when one hides the other.
    """
    turned = (joints[:, Joint.HipRight, 0] - joints[:, Joint.HipLeft, 0]) < 0
    joints = np.where(turned[:, None, None], joints[:, OPPOSITE], joints)
    apart = joints[:, LEGS[1::2]] - joints[:, LEGS[::2]]
    seen = np.flatnonzero(np.isfinite(apart).all(axis=(1, 2)))
    costs = _swap_costs(apart[seen])
    in_doubt = (costs < costs[:, :1, :1, :1]).any()
    swapped = seen[likeliest_swaps(costs)] if in_doubt else seen[:0]
    for pair in (KNEES, ANKLES, FEET):
        joints[swapped[:, None], pair] = joints[swapped[:, None], pair[::-1]]
    return joints


def _swap_costs(apart: np.ndarray) -> np.ndarray:
    """Legs move smoothly, and each keeps to its own side."""
    signs, costs = np.array([1, -1]), np.zeros((len(apart), 2, 2, 2))
    stay, flip = (np.linalg.norm(apart[1:] - sign * apart[:-1], axis=2).sum(axis=1) for sign in signs)
    costs[1:] = np.array([[stay, flip], [flip, stay]]).T[:, None]
    crossed = -P.crossed_cost * apart[..., 0].sum(axis=1)
    return costs + np.maximum(crossed[:, None, None, None] * signs, 0)
