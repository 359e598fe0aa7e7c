"""Mends what pose networks get wrong: limbs that swap sides, points that jump, and points that drop out.

Seen from the side, they often change their mind about which leg is which. OpenPose does so between two
frames; BlazePose slides the legs through each other over a few, which looks like two quick steps. Both are
told from real steps by this: a foot never moves backward over the ground.
"""

import math

import numpy as np

from gaitwatch.gait.figures import LEAST_SCORE
from gaitwatch.gait.joints import ANKLES, FEET, HEELS, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.walks.keypoints.swaps import likeliest_swaps

_LEGS = np.array([KNEES, ANKLES, FEET, HEELS])
_ARMS = np.array([[Joint.ElbowLeft, Joint.ElbowRight], [Joint.WristLeft, Joint.WristRight]])
_NEARBY_S, _SLIDE_S, _SPIKE_S = 0.7, 0.33, 0.2
_TURN_S = (0.25, 2.2)
"""Anything quicker is the pose network changing its mind, and anything slower a walk past the camera."""
_FACING_TRUNKS = 0.5
"""Wider shoulders are seen from the front or back."""
# In legs:
_SPIKE, _SLIDE, _PLAIN_SLIDE = 0.12, 0.05, 0.2
_SIDE_ON_REACH = 0.3


def mended(time_s: np.ndarray, points: np.ndarray) -> np.ndarray:
    """From (frames, 27, 3) to (frames, 27, 2), with NaN for each point that is not to be believed."""
    positions = np.where(points[..., 2:] >= LEAST_SCORE, points[..., :2], np.nan).astype(float)
    for pair in (SHOULDERS, HIPS):  # the far one is lost when it is behind the near one
        positions[:, pair] = np.where(
            np.isnan(positions[:, pair]), positions[:, pair[::-1]], positions[:, pair]
        )
    positions[:, Joint.SpineBase] = positions[:, HIPS].mean(axis=1)
    sizes = leg_lengths(positions)
    seen = np.flatnonzero(np.isfinite(sizes))
    if len(seen) > 2 and (leg_px := median(sizes[seen])) > 0:
        positions[seen] = _correct_swaps(time_s[seen], positions[seen] / leg_px) * leg_px
        _drop_spikes(time_s, positions, _SPIKE * leg_px)
    return positions


def leg_lengths(positions: np.ndarray) -> np.ndarray:
    """In each frame the longer leg's, which is the one less foreshortened."""
    bones = np.linalg.norm(positions[:, HIPS + KNEES] - positions[:, KNEES + ANKLES], axis=2)
    return np.maximum(*(bones[:, :2] + bones[:, 2:]).T)


def trunk_lengths(positions: np.ndarray) -> np.ndarray:
    trunk = positions[:, SHOULDERS].mean(axis=1) - positions[:, HIPS].mean(axis=1)
    return np.maximum(np.linalg.norm(trunk, axis=1), 1e-6)


def forward_offsets(positions: np.ndarray) -> np.ndarray:
    """How far toes and knees point to the picture's right, in each frame."""
    x = positions[..., 0]
    toes = np.nan_to_num(x[:, FEET] - np.where(np.isfinite(x[:, HEELS]), x[:, HEELS], x[:, ANKLES]))
    return (toes + 2 * x[:, KNEES] - x[:, HIPS] - x[:, ANKLES]).mean(axis=1)


def last_about_turn_s(time_s: np.ndarray, positions: np.ndarray) -> float:
    """Since when the back has been seen in place of the front, or the reverse. -inf if it has not."""
    span = np.diff(positions[:, SHOULDERS, 0], axis=1)[:, 0] / trunk_lengths(positions)
    facing = np.flatnonzero(np.abs(span) > _FACING_TRUNKS)
    changes = np.flatnonzero(np.diff(np.sign(span[facing])))
    gaps_s = np.diff(time_s[facing])[changes]
    turns = changes[(gaps_s > _TURN_S[0]) & (gaps_s < _TURN_S[1])]
    return float(time_s[facing[turns[-1] + 1]]) if len(turns) else -np.inf


def _correct_swaps(time_s: np.ndarray, positions: np.ndarray) -> np.ndarray:
    later_s = time_s - time_s[:, None]
    nearby = np.abs(later_s) < _NEARBY_S
    apart = np.abs(np.diff(positions[:, ANKLES, 0], axis=1)[:, 0])
    side_on = _most(apart, nearby) + _most(-apart, nearby) > _SIDE_ON_REACH
    span = np.nan_to_num(np.diff(positions[:, SHOULDERS, 0], axis=1)[:, 0] / trunk_lengths(positions))
    facing = np.sign(span) * (np.abs(span) > _FACING_TRUNKS) * ~side_on
    ahead = np.sign(nearby @ forward_offsets(positions)) * side_on
    progress = _progress(time_s, positions[:, ANKLES, 0], ahead, nearby)

    rear, front = np.sort(progress, axis=1).T
    lately = (later_s <= 0) & (later_s > -_SLIDE_S) & (ahead == ahead[:, None])
    fallen_back, run_ahead = _most(front, lately) - front, rear + _most(-rear, lately.T)
    slid = (np.minimum(fallen_back, run_ahead) > _SLIDE) | (np.maximum(fallen_back, run_ahead) > _PLAIN_SLIDE)
    positions[np.ix_(slid, _LEGS.ravel())] = np.nan
    for limbs, weight in ((_LEGS, 1.0), (_ARMS, 0.0)):
        gaps = np.diff(positions[:, limbs], axis=2)[:, :, 0]
        seen = np.flatnonzero(np.isfinite(gaps[:, 1, 0]))
        swapped = seen[
            likeliest_swaps(time_s[seen], gaps[seen], weight * facing[seen], weight * progress[seen])
        ]
        positions[swapped[:, None, None], limbs] = positions[swapped[:, None, None], limbs[:, ::-1]]
    return positions


def _most(values: np.ndarray, among: np.ndarray) -> np.ndarray:
    return np.where(among, values, -np.inf).max(axis=1)


def _progress(time_s: np.ndarray, ankles_x: np.ndarray, ahead: np.ndarray, nearby: np.ndarray) -> np.ndarray:
    """How far each ankle has come over the ground, which moves as the slower one does if the camera pans."""
    forward = ankles_x * ahead[:, None]
    speeds = np.diff(np.sort(forward, axis=1), axis=0).min(axis=1) / np.diff(time_s)
    ranked = np.sort(np.where(nearby[1:, 1:], speeds, np.inf), axis=1)
    ground = ranked[np.arange(len(ranked)), nearby[1:, 1:].sum(axis=1) // 2]
    return forward - np.append(0, np.cumsum(ground * np.diff(time_s)))[:, None]


def _drop_spikes(time_s: np.ndarray, positions: np.ndarray, tolerance: float) -> None:
    """Loses each point that, from the pelvis, lies well outside the span of its neighbours in time."""
    own = positions - positions[:, Joint.SpineBase, None]
    low, high = np.minimum(own[:-2], own[2:]), np.maximum(own[:-2], own[2:])
    spikes = (np.maximum(low - own[1:-1], own[1:-1] - high) > tolerance).any(axis=2)
    positions[1:-1][spikes & (time_s[2:] - time_s[:-2] < _SPIKE_S)[:, None]] = np.nan


def median(values: np.ndarray) -> float:
    """NumPy's own takes ten times as long on so few values, and each look at a track needs nine."""
    ordered = np.sort(values)
    middle = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
    return math.nan if math.isnan(ordered[-1]) else float(middle)
