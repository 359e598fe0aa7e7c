"""A stretch of keypoints as the walker's own movement, as far as the view shows it.

A picture keeps one horizontal axis. Seen from the side or at a slant, that stands for FORWARD; seen from
the front or back, for RIGHT. The other is left at 0. Lengths are in legs, so `leg_m` is 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaitwatch.gait.joints import ANKLES, HIPS, OPPOSITE_KEYPOINT, SHOULDERS, Joint
from gaitwatch.gait.walks.joints.resampling import FEWEST_FRAMES, even_times_s, gaussian_matrix, resample
from gaitwatch.gait.walks.joints.series import FORWARD, LEGS, RIGHT, UP, JointSeries
from gaitwatch.gait.walks.keypoints.cleaning import forward_offsets, leg_lengths, median, trunk_lengths
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P


@dataclass(frozen=True)
class JointSeries2D(JointSeries):
    lead: np.ndarray
    angle_deg: float
    """Between the walk and the line of sight: 0 from the front or back, 90 from the side."""
    toward: bool
    near_side: float
    """1 if the walker's right is the side nearer the camera, -1 if their left."""
    leg_px: float
    leg_trunks: float
    twist: float
    """How much the shoulders' width changes from the first fifth to the last, in trunks."""
    raw_legs: np.ndarray
    """Knees and ankles at `seen_s`, before smoothing."""
    unsure: float = 0.0
    """The share of frames in which neither ankle had a good score."""

    @cached_property
    def noise_legs(self) -> float:
        return _noise_legs(self.seen_s, self.raw_legs)

    @property
    def along(self) -> bool:
        return self.angle_deg < P.max_frontal_deg

    @property
    def lead_m(self) -> np.ndarray:
        return self.lead


def series_2d_of(time_s: np.ndarray, xy: np.ndarray, start_s: float, end_s: float) -> JointSeries2D | None:
    """The movement between two times, or None if too little of the body was seen."""
    first, last = np.searchsorted(time_s, [start_s, end_s])
    time_s, xy = (values[max(first - 1, 0) : last + 1] for values in (time_s, xy))
    placed = np.isfinite(xy[:, Joint.SpineBase, 0])
    time_s, xy = time_s[placed], xy[placed]
    legs, trunks = leg_lengths(xy), trunk_lengths(xy)
    seen, whole = np.isfinite(legs), np.isfinite(legs + trunks)
    if whole.sum() < max(FEWEST_FRAMES, len(seen) / 3) or not median(legs[seen]) > 1e-6:
        return None
    if (grid_s := even_times_s(time_s[seen], start_s, end_s)) is None:
        return None
    leg_px, nearing_hz = _leg_scale(time_s, legs, trunks, whole)
    own = _undo_roll((xy - xy[:, Joint.SpineBase, None]) / leg_px[:, None, None], seen)
    span = np.diff(own[:, SHOULDERS, 0], axis=1)[:, 0] * leg_px / trunks
    toward = nearing_hz > 0 if abs(nearing_hz) > P.sure_growth_hz else median(span[whole]) < 0
    frontal = median(np.abs(span[whole])) > P.sure_frontal_trunks
    turned = frontal & (span * (1 if toward else -1) > 0)  # the pose network took a front for a back
    own = np.where(turned[:, None, None], own[:, OPPOSITE_KEYPOINT], own)

    even = np.tensordot(gaussian_matrix(len(grid_s), P.smoothing_s), resample(time_s, own, grid_s), 1)
    if not np.isfinite(even[:, HIPS + LEGS]).all():
        return None
    pelvis = resample(time_s, xy[:, [Joint.SpineBase]], grid_s)[:, 0]
    across = (pelvis[:, 0] - pelvis[0, 0]) / leg_px.mean()
    width = np.abs(span[whole])
    angle, rightward = _view_angle(even, median(width), across[-1] / (grid_s[-1] - grid_s[0]))
    joints = np.zeros((*even.shape[:2], 3))
    joints[..., UP] = even[..., 1]
    if np.degrees(angle) < P.max_frontal_deg:
        joints[..., RIGHT] = even[..., 0] * (-1 if toward else 1)
    else:
        joints[..., FORWARD] = even[..., 0] * rightward
    heading = np.array([-rightward * np.sin(angle), 0, np.cos(angle) * (-1 if toward else 1)])
    path = np.column_stack([-across, 0 * across, -P.camera_distance_legs * nearing_hz * (grid_s - grid_s[0])])
    fifth = max(len(width) // 5, 1)
    return JointSeries2D(
        grid_s,
        joints,
        1.0,
        np.array([(-heading[2], 0, heading[0]), (0, 1, 0), heading]),
        path,
        False,
        time_s[seen],
        lead=_lead(even, angle, rightward, toward),
        angle_deg=float(np.degrees(angle)),
        toward=toward,
        near_side=rightward,
        leg_px=float(leg_px.mean()),
        leg_trunks=median((legs / trunks)[whole]),
        twist=abs(median(span[whole][:fifth]) - median(span[whole][-fifth:])),
        raw_legs=own[:, LEGS][seen],
    )


def _leg_scale(
    time_s: np.ndarray, legs: np.ndarray, trunks: np.ndarray, whole: np.ndarray
) -> tuple[np.ndarray, float]:
    """A leg's pixels in each frame, for a steady walk, and the share by which they grow in a second."""
    t, log_size = time_s - time_s[whole].mean(), np.log(legs + trunks)[whole]
    growth_hz = float(t[whole] @ log_size / (t[whole] @ t[whole]))
    trend = np.exp(growth_hz * t)
    return trend * median((legs / trend)[whole]), growth_hz


def _undo_roll(own: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """With y up along the legs' mean direction, which undoes a camera's roll and its converging verticals."""
    down = own[seen][:, ANKLES].mean(axis=(0, 1))
    x, y = down / max(np.hypot(*down), 1e-9)
    return own @ np.array([[y, -x], [-x, -y]])


def _view_angle(even: np.ndarray, shoulders: float, travel_legs_s: float) -> tuple[float, float]:
    """The angle to the line of sight, and 1 for a walk to the picture's right or -1 to its left.

    Both come from the body itself where it shows them, since the camera may be moving too.
    """
    swing = np.diff(even[:, ANKLES, 0], axis=1).std() / P.full_swing_legs
    side_on = P.side_shoulders_trunks
    frontness = max(shoulders - side_on, 0) / (P.full_shoulders_trunks - side_on)
    rightward = forward_offsets(even).mean() + 0.15 * travel_legs_s > 0
    return float(np.arctan2(swing, frontness)), 1.0 if rightward else -1.0


def _lead(even: np.ndarray, angle: float, rightward: float, toward: bool) -> np.ndarray:
    """Across the picture, ahead is plain to see. Along the line of sight, the nearer foot is the lower."""
    apart = np.diff(even[:, ANKLES], axis=1)[:, 0]
    apart = apart - P.stance_width_hips * np.diff(even[:, HIPS].mean(axis=0), axis=0)
    sideways = np.interp(np.degrees(angle), (P.max_frontal_deg / 2, 1.5 * P.max_frontal_deg), (0, 1))
    ahead = np.array([rightward * sideways, (1 - sideways) * (-1 if toward else 1)])
    return apart @ ahead * np.interp(np.sin(angle), (0.3, 0.9), (P.frontal_lead_gain, P.side_lead_gain))


def _noise_legs(time_s: np.ndarray, legs: np.ndarray) -> float:
    """How far knees and ankles stray from the curve through their two neighbours on each side."""
    if len(time_s) < 5:
        return 0.0
    times = np.lib.stride_tricks.sliding_window_view(time_s, 5)
    gaps = times[:, :, None] - times[:, None, :] + np.eye(5)
    weights = 1 / gaps.prod(axis=2)  # a fourth divided difference, which any cubic makes 0
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    strays = np.einsum("fk,fjak->fja", weights, np.lib.stride_tricks.sliding_window_view(legs, 5, axis=0))
    return float(np.linalg.norm(strays, axis=2).mean())
