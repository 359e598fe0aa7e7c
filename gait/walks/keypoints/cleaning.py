"""Corrects what pose networks get wrong: limbs that swap sides, points that jump, and points that drop out.

Seen from the side, they often change their mind about which leg is which. OpenPose does so between two
frames; BlazePose slides the legs through each other over a few, which looks like two quick steps. Both are
told from real steps by this: a foot never moves backward over the ground.
"""

import math

import numpy as np

from gaitwatch.gait.figures import LEAST_SCORE
from gaitwatch.gait.joints import ANKLES, FEET, HEELS, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.kernel import kernel
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P
from gaitwatch.gait.walks.keypoints.swaps import find_swaps

_LEGS = np.array([KNEES, ANKLES, FEET, HEELS])
_ARMS = np.array([[Joint.ElbowLeft, Joint.ElbowRight], [Joint.WristLeft, Joint.WristRight]])


def clean_keypoints(time_s: np.ndarray, points: np.ndarray) -> np.ndarray:
    """From (frames, 27, 3) to (frames, 27, 2), with NaN for each point that is not to be believed."""
    xy = points[..., :2].astype(float)
    xy[~(points[..., 2] >= LEAST_SCORE)] = np.nan
    for pair in (SHOULDERS, HIPS):  # the far one is lost when it is behind the near one
        xy[:, pair] = np.where(np.isnan(xy[:, pair]), xy[:, pair[::-1]], xy[:, pair])
    xy[:, Joint.SpineBase] = xy[:, HIPS].mean(axis=1)
    sizes = leg_lengths(xy)
    seen = np.flatnonzero(np.isfinite(sizes))
    if len(seen) > 2 and (leg_px := median(sizes[seen])) > 0:
        xy[seen] = _correct_swaps(time_s[seen], xy[seen] / leg_px) * leg_px
        _drop_spikes(time_s, xy, P.spike_legs * leg_px, P.spike_s)
    return xy


def leg_lengths(xy: np.ndarray) -> np.ndarray:
    """In each frame the longer leg's, which is the one less foreshortened."""
    bones = np.linalg.norm(xy[:, HIPS + KNEES] - xy[:, KNEES + ANKLES], axis=2)
    return np.maximum(*(bones[:, :2] + bones[:, 2:]).T)


def trunk_lengths(xy: np.ndarray) -> np.ndarray:
    trunk = xy[:, SHOULDERS].mean(axis=1) - xy[:, HIPS].mean(axis=1)
    return np.maximum(np.linalg.norm(trunk, axis=1), 1e-6)


def forward_offsets(xy: np.ndarray) -> np.ndarray:
    """How far toes and knees point to the picture's right, in each frame."""
    x = xy[..., 0]
    toes = np.nan_to_num(x[:, FEET] - np.where(np.isfinite(x[:, HEELS]), x[:, HEELS], x[:, ANKLES]))
    return (toes + 2 * x[:, KNEES] - x[:, HIPS] - x[:, ANKLES]).mean(axis=1)


def last_about_turn_s(time_s: np.ndarray, xy: np.ndarray) -> float:
    """Since when the back has been seen in place of the front, or the reverse. -inf if it has not."""
    span = _shoulder_widths(xy)
    facing = np.flatnonzero(np.abs(span) > P.frontal_shoulders_trunks)
    changes = np.flatnonzero(np.diff(np.sign(span[facing])))
    gaps_s = np.diff(time_s[facing])[changes]
    turns = changes[(gaps_s > P.min_turn_s) & (gaps_s < P.max_turn_s)]
    return float(time_s[facing[turns[-1] + 1]]) if len(turns) else -np.inf


def _shoulder_widths(xy: np.ndarray) -> np.ndarray:
    """In trunks, and negative from the front."""
    return (xy[:, Joint.ShoulderRight, 0] - xy[:, Joint.ShoulderLeft, 0]) / trunk_lengths(xy)


def _correct_swaps(time_s: np.ndarray, xy: np.ndarray) -> np.ndarray:
    later_s, ankles_x = time_s - time_s[:, None], xy[:, ANKLES, 0]
    nearby, apart = np.abs(later_s) < P.context_s, np.abs(ankles_x[:, 1] - ankles_x[:, 0])
    side_on = _most(apart, nearby) + _most(-apart, nearby) > P.side_view_reach_legs
    span = _shoulder_widths(xy)
    facing = np.where((np.abs(span) > P.frontal_shoulders_trunks) & ~side_on, np.sign(span), 0)
    progress = np.zeros_like(ankles_x)
    if side_on.any():  # only then does the ground show which way a foot moves
        ahead = np.sign(nearby @ forward_offsets(xy)) * side_on
        progress = _progress(time_s, ankles_x * ahead[:, None], nearby)
        rear, front = np.minimum(*progress.T), np.maximum(*progress.T)
        lately = (later_s <= 0) & (later_s > -P.slide_s) & (ahead == ahead[:, None])
        slides = np.array([_most(front, lately) - front, rear + _most(-rear, lately.T.copy())])
        slid = (slides.min(axis=0) > P.slide_legs) | (slides.max(axis=0) > P.sure_slide_legs)
        xy[np.ix_(slid, _LEGS.ravel())] = np.nan
    for limbs, weight in ((_LEGS, 1.0), (_ARMS, 0.0)):
        gaps = xy[:, limbs[:, 1]] - xy[:, limbs[:, 0]]
        seen = np.flatnonzero(np.isfinite(gaps[:, 1, 0]))
        swapped = seen[find_swaps(time_s[seen], gaps[seen], weight * facing[seen], weight * progress[seen])]
        xy[swapped[:, None, None], limbs] = xy[swapped[:, None, None], limbs[:, ::-1]]
    return xy


def _most(values: np.ndarray, among: np.ndarray) -> np.ndarray:
    return np.where(among, values, -np.inf).max(axis=1)


def _progress(time_s: np.ndarray, forward: np.ndarray, nearby: np.ndarray) -> np.ndarray:
    """How far each ankle has come over the ground, which moves as the slower one does if the camera pans."""
    steps_s = np.diff(time_s)
    speeds = np.diff([np.minimum(*forward.T), np.maximum(*forward.T)]).min(axis=0) / steps_s
    ranked = np.sort(np.where(nearby[1:, 1:], speeds, np.inf), axis=1)
    ground = ranked[np.arange(len(ranked)), nearby[1:, 1:].sum(axis=1) // 2]
    return forward - np.append(0, np.cumsum(ground * steps_s))[:, None]


@kernel()
def _drop_spikes(time_s: np.ndarray, xy: np.ndarray, tolerance: float, within_s: float) -> None:
    """Loses each point that, from the pelvis, lies well outside the span of its neighbours in time."""
    own = xy - xy[:, :1]
    for i in range(1, len(xy) - 1):
        for point in range(xy.shape[1] if time_s[i + 1] - time_s[i - 1] < within_s else 0):
            for k in range(2):
                a, b, c = own[i - 1, point, k], own[i, point, k], own[i + 1, point, k]
                if (a - b > tolerance and c - b > tolerance) or (b - a > tolerance and b - c > tolerance):
                    xy[i, point] = np.nan


def median(values: np.ndarray) -> float:
    """NumPy's own takes ten times as long on so few values, and each search for steps needs nine."""
    ordered = np.sort(values)
    middle = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
    return math.nan if math.isnan(ordered[-1]) else float(middle)
