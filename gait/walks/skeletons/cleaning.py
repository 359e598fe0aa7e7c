"""Mends what depth sensors get wrong: lost joints, absurd bones and swapped sides."""

import numpy as np

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, OPPOSITE, Joint
from gaitwatch.gait.walks.joints.posture import LEGS
from gaitwatch.gait.walks.joints.resampling import interpolated

_FARTHEST_M = 1e4
_UNDER_FLOOR_M = 0.2
_BONE_TOLERANCE = 0.4
_SIDE_WEIGHT = 0.5
"""How much a limb on the wrong side of the body counts against a jump between frames, metre for metre."""
_BRIEF_LOSS_S = 0.18


def drop_impossible_joints(joints: np.ndarray, floor: list[float] | None) -> np.ndarray:
    """One frame, with impossible joints lost."""
    joints = np.where((np.abs(joints) < _FARTHEST_M).all(axis=1, keepdims=True), joints, np.nan)
    if floor is not None and any(floor[:3]):
        joints[joints @ floor[:3] + floor[3] < -_UNDER_FLOOR_M] = np.nan
    return joints


def fill_gaps(time_s: np.ndarray, joints: np.ndarray) -> np.ndarray:
    """The frames with each leg joint's brief losses filled in, and the pelvis midway between the hips."""
    joints = joints.copy()
    for joint in HIPS + LEGS:
        lost = np.isnan(joints[:, joint, 0])
        if lost.any() and (~lost).sum() >= 2:
            seen_s = time_s[~lost]
            gaps_s = np.diff(seen_s, prepend=-np.inf, append=np.inf)[np.searchsorted(seen_s, time_s)]
            brief = lost & (gaps_s <= _BRIEF_LOSS_S)
            joints[brief, joint] = interpolated(seen_s, joints[~lost, joint], time_s[brief])
    joints[:, Joint.SpineBase] = joints[:, HIPS].mean(axis=1)  # sensors differ in where they put it
    return joints


def drop_bone_outliers(joints: np.ndarray) -> tuple[np.ndarray, float]:
    """The frames with each leg lost where its bones are far from their usual length, and the leg's length."""
    bones = np.linalg.norm(joints[:, HIPS + KNEES] - joints[:, KNEES + ANKLES], axis=2).reshape(-1, 2, 2)
    whole = np.isfinite(bones).all(axis=(1, 2))
    if not whole.any():
        return joints, np.nan
    usual = np.median(bones[whole], axis=(0, 2), keepdims=True)
    outliers = (np.abs(bones - usual) > _BONE_TOLERANCE * usual).any(axis=1)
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
    swapped = seen[_likeliest_swaps(apart[seen])]
    for pair in (KNEES, ANKLES, FEET):
        joints[swapped[:, None], pair] = joints[swapped[:, None], pair[::-1]]
    return joints


def _likeliest_swaps(apart: np.ndarray) -> np.ndarray:
    """Viterbi over "as given" and "swapped": legs move smoothly, and each keeps to its own side."""
    crossed = (-_SIDE_WEIGHT * apart[..., 0].sum(axis=1)).tolist()
    stay = [0.0, *np.linalg.norm(apart[1:] - apart[:-1], axis=2).sum(axis=1).tolist()]
    flip = [0.0, *np.linalg.norm(apart[1:] + apart[:-1], axis=2).sum(axis=1).tolist()]
    given = swapped = 0.0
    flips = []
    for wrong_side, same, other in zip(crossed, stay, flip, strict=False):
        flips.append((swapped + other < given + same, given + other < swapped + same))
        given, swapped = (
            min(given + same, swapped + other) + max(wrong_side, 0.0),
            min(swapped + same, given + other) + max(-wrong_side, 0.0),
        )
    state, path = swapped < given, []
    for came_from_other in reversed(flips):
        path.append(state)
        state ^= came_from_other[state]
    return np.array(path[::-1], dtype=bool)
