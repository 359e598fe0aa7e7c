"""Stands a recorded walk on the floor of the virtual room, whatever frame it was recorded in."""

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.joints import ANKLES, HIPS, Joint
from gaitwatch.gait.motion import Motion

RATE_HZ = 30
SMOOTHING_S = 0.04
ANKLE_HEIGHT_M = 0.08
SHORTEST_TRAVEL_M = 0.5
FARTHEST_JOINT_M = 1.5
FASTEST_PELVIS_M_S = 5.0
LONGEST_GAP_S = 0.4
LEAST_TRUNK = 0.87
LEAST_LEG = 0.8
"""Of their usual lengths. Trackers fold the head and legs in at the ends of their range."""
NEEDED = [Joint.Head] + [
    Joint[part + side] for part in ("Shoulder", "Hip", "Knee", "Ankle") for side in ("Left", "Right")
]


def place(
    motion: Motion,
    nearest_m: float = 3.0,
    side_m: float = 0.0,
    heading_deg: float = 0.0,
    start_s: float = 0.5,
    pace: float = 1.0,
) -> Motion:
    """The walk, level and smoothed, its nearer end `nearest_m` ahead of the camera, `side_m` to its left.

    A heading of 0 walks toward the camera and 180 away. It begins at `start_s`, `pace` times as fast.
    """
    time_s, joints = _steady(motion)
    pelvis = joints[:, HIPS].mean(axis=1)
    velocity = np.polyfit(time_s, pelvis, 1)[0]
    if np.hypot(velocity[0], velocity[2]) * time_s[-1] > SHORTEST_TRAVEL_M:
        joints = joints @ _facing_camera(velocity).T
    turn = np.radians(heading_deg)
    joints = joints @ np.array([[np.cos(turn), 0, -np.sin(turn)], [0, 1, 0], [np.sin(turn), 0, np.cos(turn)]])
    pelvis = joints[:, HIPS].mean(axis=1)
    x, _, z = pelvis[pelvis[:, 2].argmin()]
    floor = np.median(joints[:, ANKLES, 1].min(axis=1)) - ANKLE_HEIGHT_M
    return Motion(start_s + time_s / pace, joints - (x - side_m, floor, z - nearest_m))


def _steady(motion: Motion) -> tuple[np.ndarray, np.ndarray]:
    """Evenly timed joints, without a tracker's gaps, wild frames and jitter, which no camera would see."""
    frames = _well_tracked(motion)
    seen_s = motion.time_s[frames] - motion.time_s[frames[0]]
    time_s = np.arange(0, seen_s[-1] + 0.5 / RATE_HZ, 1 / RATE_HZ)
    reach = np.arange(-3, 4)
    weights = np.exp(-0.5 * (reach / RATE_HZ / SMOOTHING_S) ** 2)
    columns = np.full((len(time_s), len(Joint) * 3), np.nan)
    for index, seen in enumerate(motion.joints[frames].reshape(len(frames), -1).T):
        known = np.isfinite(seen)
        if known.mean() > 0.5:
            even = np.pad(np.interp(time_s, seen_s[known], seen[known]), 3, "reflect", reflect_type="odd")
            columns[:, index] = np.convolve(even, weights / weights.sum(), "valid")
    return time_s, columns.reshape(len(time_s), len(Joint), 3)


def _well_tracked(motion: Motion) -> np.ndarray:
    """The longest stretch of frames in which the body keeps its size and a foot is near the floor."""
    joints = motion.joints
    pelvis = joints[:, HIPS].mean(axis=1)
    whole = (np.linalg.norm(joints[:, NEEDED] - pelvis[:, None], axis=2) < FARTHEST_JOINT_M).all(axis=1)
    if whole.sum() < 2:
        raise InputError("no frames with head, shoulders, hips, knees and ankles; film a whole skeleton")
    trunk = np.linalg.norm(joints[:, Joint.Head] - pelvis, axis=1)
    leg = (pelvis[:, None, 1] - joints[:, ANKLES, 1]).max(axis=1)
    sound = whole & (trunk > LEAST_TRUNK * np.median(trunk[whole]))
    sound &= leg > LEAST_LEG * np.percentile(leg[whole], 75)
    frames = np.flatnonzero(sound if sound.sum() >= 2 else whole)
    gaps_s = np.diff(motion.time_s[frames])
    speeds = np.linalg.norm(np.diff(pelvis[frames], axis=0), axis=1) / gaps_s
    breaks = np.flatnonzero((gaps_s > LONGEST_GAP_S) | (speeds > FASTEST_PELVIS_M_S)) + 1
    longest = max(np.split(frames, breaks), key=len)
    return longest if len(longest) >= 2 else frames


def _facing_camera(velocity: np.ndarray) -> np.ndarray:
    """The rotation that turns this direction of travel into -z, which also undoes a sensor's tilt."""
    back = -velocity / np.linalg.norm(velocity)
    left = np.cross((0.0, 1.0, 0.0), back)
    left /= np.linalg.norm(left)
    return np.array([left, np.cross(back, left), back])
