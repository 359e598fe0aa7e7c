"""The data processing of Abid et al. (2017), section III-C: any skeleton recording to its mean stride.

The paper sets the window and threshold of its zero-velocity detector by hand, until each gait cycle has one
stationary phase. Here each time that a foot moves back under the hips is one cycle, the window is a share of
the cycle, and the threshold a multiple of the variance in mid-stance. That holds on a treadmill too, and with
a noisy sensor the event falls back on toe-off. As in the paper, the pelvis stands for the centre of mass.
"""

from itertools import pairwise

import numpy as np
from scipy import interpolate, ndimage, signal

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.joints import HIPS, Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.simulator.variables import STRIDE_POINTS, Profile, arm_angles, curve_figures
from gaitwatch.gait.simulator.warping import mean_stride

CUT_OFF_HZ = 10.0

_LEAST_FRAMES = 20
_LONGEST_GAP_S = 0.25
_WINDOW_OF_STANCE = 0.2
_THRESHOLD_OF_MID_STANCE = 4.0
_LEAST_THRESHOLD_M2PS4 = 4.0
_LEAST_EXCURSION_M = 0.15
_STANCE_RANGE_S = (0.25, 2.0)
_STRIDE_TOLERANCE = 0.3
_HEADING_S = 1.0
_UP = np.array([0.0, 1.0, 0.0])
_ANKLES = {"left": Joint.AnkleLeft, "right": Joint.AnkleRight}


def low_pass(motion: Motion) -> Motion:
    """Evenly timed, then through a zero-phase second-order Butterworth filter. A joint seldom seen is NaN."""
    frames = np.isfinite(motion.joints[:, [*HIPS, *_ANKLES.values()]]).all(axis=(1, 2))
    if frames.sum() < _LEAST_FRAMES:
        raise InputError(f"fewer than {_LEAST_FRAMES} frames have both hips and ankles; give a longer walk")
    gaps = np.flatnonzero(np.diff(motion.time_s[frames]) > _LONGEST_GAP_S) + 1
    frames = max(np.split(np.flatnonzero(frames), gaps), key=len)
    if len(frames) < _LEAST_FRAMES:
        raise InputError(f"no {_LEAST_FRAMES} frames follow each other without a gap; check the frame rate")
    seen_s, columns = motion.time_s[frames], motion.joints[frames].reshape(len(frames), -1).T
    time_s = np.linspace(seen_s[0], seen_s[-1], round(np.ptp(seen_s) / np.median(np.diff(seen_s))) + 1)
    rate_hz = 1 / (time_s[1] - time_s[0])
    even = np.full((len(columns), len(time_s)), np.nan)
    for row, column in zip(even, columns, strict=True):
        if (known := np.isfinite(column)).mean() > 0.5:
            row[:] = np.interp(time_s, seen_s[known], column[known])
    if rate_hz > 2.1 * CUT_OFF_HZ:  # a slower recording holds nothing above the cut-off
        even = signal.sosfiltfilt(signal.butter(2, CUT_OFF_HZ, fs=rate_hz, output="sos"), even)
    return Motion(time_s, even.T.reshape(len(time_s), -1, 3))


def stationary_phases(smooth: Motion, side: str) -> np.ndarray:
    """(phases, 2) frames: the middle of each stance, and the step event at the end of its flat foot."""
    foot, frame_s = smooth.joints[:, _ANKLES[side]], smooth.time_s[1] - smooth.time_s[0]
    lead = np.sum((foot - smooth.joints[:, HIPS].mean(axis=1)) * _headings(smooth), axis=1)
    landings = signal.find_peaks(lead, prominence=_LEAST_EXCURSION_M)[0]
    size = np.linalg.norm(_acceleration(foot, frame_s), axis=1)
    phases = []
    for leaving in signal.find_peaks(-lead, prominence=_LEAST_EXCURSION_M)[0]:
        landing = max(landings[landings < leaving], default=lead[:leaving].argmax())
        length = leaving - landing
        if not _STANCE_RANGE_S[0] <= length * frame_s <= _STANCE_RANGE_S[1]:
            continue
        window, middle = max(3, round(_WINDOW_OF_STANCE * length)), landing + length // 2
        padded = np.pad(size, (window - 1, 0), mode="edge")[middle : leaving + window]
        variance = np.lib.stride_tricks.sliding_window_view(padded, window).var(axis=1)
        threshold = _THRESHOLD_OF_MID_STANCE * np.median(variance[: len(variance) // 2 + 1])
        quiet = np.flatnonzero(variance <= max(threshold, _LEAST_THRESHOLD_M2PS4))
        phases.append((middle, middle + quiet[-1]))
    return np.array(phases, dtype=int).reshape(-1, 2)


def recorded_profile(motion: Motion) -> Profile:
    """Strides run from one step event of the left foot to the next."""
    smooth = low_pass(motion)
    left, right = stationary_phases(smooth, "left"), stationary_phases(smooth, "right")
    strides = [
        (first, between[0], last)
        for first, last in pairwise(left)
        if len(between := right[(first[0] < right[:, 0]) & (right[:, 0] < last[0])]) == 1
    ]
    if not strides:
        raise InputError("no whole stride was found; give a walk of three steps or more")
    lengths = np.array([last[0] - first[0] for first, _, last in strides])
    usual = np.quantile(lengths, 0.5, method="nearest")
    kept = np.abs(lengths - usual) <= _STRIDE_TOLERANCE * usual
    measured = [_measure(smooth, *stride) for stride, keep in zip(strides, kept, strict=True) if keep]
    names = list(measured[0].curves)
    mean = mean_stride(np.array([np.transpose([each.curves[name] for name in names]) for each in measured]))
    figures = {key: float(np.mean([each.figures[key] for each in measured])) for key in measured[0].figures}
    return Profile(dict(zip(names, mean.T, strict=True)), {"strides": len(measured), **figures})


def _acceleration(position: np.ndarray, frame_s: float) -> np.ndarray:
    second = np.diff(position, 2, axis=0) / frame_s**2
    return np.concatenate([second[:1], second, second[-1:]])


def _headings(smooth: Motion) -> np.ndarray:
    """Where the hips face, averaged over about a stride."""
    frames = max(1, round(_HEADING_S / (smooth.time_s[1] - smooth.time_s[0])))
    across = smooth.joints[:, Joint.HipRight] - smooth.joints[:, Joint.HipLeft]
    forward = np.cross(_UP, ndimage.uniform_filter1d(across, frames, axis=0))
    return forward / np.maximum(np.linalg.norm(forward, axis=1, keepdims=True), 1e-9)


def _measure(smooth: Motion, first: np.ndarray, between: np.ndarray, last: np.ndarray) -> Profile:
    """One stride, from the stationary phases of the left foot, the right, and the left again."""
    time_s, joints = smooth.time_s, smooth.joints
    frame_s, duration_s = time_s[1] - time_s[0], time_s[last[0]] - time_s[first[0]]
    left, right = joints[:, Joint.AnkleLeft], joints[:, Joint.AnkleRight]
    pelvis = joints[:, HIPS].mean(axis=1)
    span, forward = slice(first[1], last[1] + 1), _headings(smooth)[between[0]]
    travel = pelvis[last[1]] - pelvis[first[1]]
    overground = travel @ forward > _LEAST_EXCURSION_M
    if overground:
        forward = travel * (1, 0, 1) / np.hypot(travel[0], travel[2])
        speed_mps = np.linalg.norm(travel) / (time_s[last[1]] - time_s[first[1]])
    else:  # on a treadmill the stance foot shows the belt's speed
        speed_mps = -np.gradient(right @ forward, frame_s)[between[0]]
    across = np.cross(forward, _UP)
    sway = pelvis[span] - np.linspace(pelvis[first[1]], pelvis[last[1]], last[1] - first[1] + 1)
    hand = Joint.HandRight if np.isfinite(joints[:, Joint.HandRight]).all() else Joint.WristRight
    curves = {
        **arm_angles(joints[span], forward),
        "com_vertical_m": sway[:, 1] - sway[:, 1].mean(),
        "com_lateral_m": (sway - sway.mean(axis=0)) @ across,
        "hand_acceleration_mps2": _acceleration(joints[:, hand, 1], frame_s)[span],
    }
    points = np.linspace(time_s[first[1]], time_s[last[1]], STRIDE_POINTS)
    curves = {
        name: interpolate.CubicSpline(time_s[span], curve)(points)
        for name, curve in curves.items()
        if np.isfinite(curve).all()
    }
    figures = {
        "speed_mps": speed_mps,
        "step_length_m": speed_mps * duration_s / 2,
        "step_width_m": abs((right[between[0]] - (left[first[0]] + left[last[0]]) / 2) @ across),
        "cadence_spm": 120 / duration_s,
    }
    return Profile(curves, figures | curve_figures(curves))
