"""Ways to alter a recorded walk: into a left limp, or into another walk that is just as normal.

Walks in space are level, and go toward -z, so that the walker's left is -x.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import hilbert

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, SHOULDERS, Joint

HURRY, PHASE_DEG = (0.22, 0.5), 25.0
SIGNS = {"hurried": 0.8, "uneven": 0.35, "swung": 0.12, "leaning": 0.2}
"""How often a limp has each."""
UNEVEN_M, UNEVEN_REACH, SWING_M, LEAN_DEG = (0.08, 0.18), (0.55, 0.9), (0.08, 0.18), (5.0, 10.0)
TEMPO = (0.6, 1.1)
MOST_VEER_DEG, MOST_SHORTENING, MOST_LEAN_DEG = 20.0, 0.35, 3.0
TRUNK = [*SHOULDERS, Joint.Head, Joint.Neck]
ARMS = np.array([[Joint.ElbowLeft, Joint.ElbowRight], [Joint.WristLeft, Joint.WristRight]])
LEGS = np.array([KNEES, ANKLES, FEET])
DOWN_THE_LEG = np.array([0.5, 1.0, 1.0])


def limping(
    time_s: np.ndarray, joints: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """With one or more of: a short left stance, a short right step, a left leg swung wide, a lean over it."""
    signs = {sign for sign, share in SIGNS.items() if rng.random() < share}
    right_lead, joints = -np.diff(joints[:, ANKLES, 2], axis=1)[:, 0], joints.copy()
    left_swing = np.sin(_phase(time_s, right_lead))[:, None]
    if "uneven" in signs:
        joints[..., 2] *= rng.uniform(*UNEVEN_REACH)
        joints[:, LEGS, 2] += rng.uniform(*UNEVEN_M) * DOWN_THE_LEG[:, None] * (-1, 1)
    if "swung" in signs:
        joints[:, LEGS[:, 0], 0] -= rng.uniform(*SWING_M) * np.maximum(left_swing, 0) * DOWN_THE_LEG
    if "leaning" in signs:
        upper = [*TRUNK, *ARMS.ravel()]
        above = joints[:, upper, 1] - joints[:, HIPS, 1].mean(axis=1, keepdims=True)
        joints[:, upper, 0] -= np.radians(rng.uniform(*LEAN_DEG)) * above * (1 - left_swing) / 2
    if "hurried" in signs or "uneven" not in signs:  # which every view shows
        time_s = hurried(time_s, right_lead, rng)
    return time_s, joints


def hurried(time_s: np.ndarray, right_lead: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """New times for the frames, which hurry through the left leg's stance and linger on the right's."""
    phase = _phase(time_s, right_lead) + np.radians(rng.normal(0, PHASE_DEG))
    lingering = 1 + rng.uniform(*HURRY) * np.sin(phase)
    return np.append(0, np.cumsum(np.diff(time_s) * (lingering[1:] + lingering[:-1]) / 2))


def drifting(time_s: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """At another pace, which changes slowly, as outside a laboratory."""
    wave = np.sin(2 * np.pi * (time_s[1:] / rng.uniform(4, 9) + rng.random()))
    return np.append(0, np.cumsum(np.diff(time_s) * np.exp(rng.uniform(0, 0.15) * wave))) / rng.uniform(
        *TEMPO
    )


def laden(joints: np.ndarray) -> np.ndarray:
    from_shoulders = joints[:, ARMS] - joints[:, None, SHOULDERS]
    joints = joints.copy()
    joints[:, ARMS] = joints[:, None, SHOULDERS] + np.ma.masked_invalid(from_shoulders).mean(axis=0).filled(
        np.nan
    )
    return joints


def wandering(time_s: np.ndarray, joints: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A walk along z whose steps lengthen and shorten, and whose body turns a little, as out of a door."""

    def wave(most: float) -> np.ndarray:
        return rng.uniform(0, most) * np.sin(2 * np.pi * (time_s / rng.uniform(3, 7) + rng.random()))[:, None]

    pelvis = joints[:, HIPS].mean(axis=1, keepdims=True)
    x, y, z = np.moveaxis(joints - pelvis, 2, 0)
    turn, z = np.radians(wave(MOST_VEER_DEG)), z * (1 - np.abs(wave(MOST_SHORTENING)))
    x = x + y * np.radians(wave(MOST_LEAN_DEG))
    return pelvis + np.stack(
        [x * np.cos(turn) - z * np.sin(turn), y, x * np.sin(turn) + z * np.cos(turn)], axis=2
    )


def bent(joints: np.ndarray, stoop_deg: float) -> np.ndarray:
    """A walk toward -z, with all above the hips leant forward."""
    cos, sin = np.cos(np.radians(stoop_deg)), np.sin(np.radians(stoop_deg))
    pelvis, joints = joints[:, HIPS].mean(axis=1, keepdims=True), joints.copy()
    shift = (joints[:, TRUNK] - pelvis) @ np.array([[0, 0, 0], [0, cos - 1, -sin], [0, sin, cos - 1]])
    joints[:, TRUNK] += shift
    joints[:, ARMS] += shift[:, None, :2]
    return joints


def _phase(time_s: np.ndarray, right_lead: np.ndarray) -> np.ndarray:
    """0 at the right heel's strike."""
    known = np.isfinite(right_lead)
    lead = np.interp(time_s, time_s[known], right_lead[known])
    return np.angle(hilbert(gaussian_filter1d(lead - lead.mean(), 0.08 / np.median(np.diff(time_s)))))
