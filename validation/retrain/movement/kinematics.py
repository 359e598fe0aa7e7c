"""A recorded walk as joint angles, which can be altered and turned back into joints on the floor."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render.staging import ANKLE_HEIGHT_M, RATE_HZ, place

UPPER = [joint for joint in Joint if joint not in (*HIPS, *KNEES, *ANKLES, *FEET)]
OUTWARD = np.array([1.0, -1.0])
"""Leftward, for the left leg and the right."""
_HEADING_S = 0.45
"""Smooths away the sway of a stride, and leaves a turn."""
_SHARED_SUPPORT_M = 0.015
"""A foot this near the floor bears some weight, which rounds the pelvis's path at each step."""


@dataclass
class Kinematics:
    """Each array has a row for each frame. Pairs are left, then right; vectors are leftward, up and ahead."""

    duration_s: np.ndarray
    """Of each frame, so that hurrying through part of the stride is a multiplication."""
    cycle: np.ndarray
    """A pair: how far each leg is through its stride, from 0 at its heel strike to 1."""
    advance_m: np.ndarray
    """The pelvis's move over the floor since the frame before, leftward and ahead."""
    turn_deg: np.ndarray
    """To the left, from the walk's general direction."""
    rise_m: np.ndarray
    """Of the pelvis, beyond what the longer leg reaches, as when the heel lifts."""
    sway_m: np.ndarray
    hip_m: np.ndarray
    """The left hip, from the pelvis."""
    hip_deg: np.ndarray
    knee_deg: np.ndarray
    thigh_out_deg: np.ndarray
    shank_out_deg: np.ndarray
    thigh_m: np.ndarray
    shank_m: np.ndarray
    upper_m: np.ndarray
    """`UPPER`, from the pelvis."""
    stoop_deg: np.ndarray
    lean_deg: np.ndarray
    """To the left. This and the stoop are added to the recorded posture."""

    @property
    def time_s(self) -> np.ndarray:
        return np.cumsum(self.duration_s) - self.duration_s[0]

    def frames(self, which: np.ndarray | slice = slice(None)) -> "Kinematics":
        """A copy."""
        return replace(self, **{f.name: getattr(self, f.name)[which].copy() for f in fields(self)})

    def around(self, share: float, width: float) -> np.ndarray:
        """For each leg, a bump that is 1 at this share of its stride. `width` is its standard deviation."""
        return np.exp((np.cos(2 * np.pi * (self.cycle - share)) - 1) / (2 * np.pi * width) ** 2)

    def legs_m(self) -> tuple[np.ndarray, np.ndarray]:
        """The knees and the ankles, from the pelvis."""
        hips = self.hip_m[:, None] * OUTWARD[:, None]
        knees = hips + _bone(self.thigh_m, self.hip_deg, self.thigh_out_deg)
        return knees, knees + _bone(self.shank_m, self.hip_deg - self.knee_deg, self.shank_out_deg)

    def joints_m(self) -> np.ndarray:
        """In the walker's own axes, from the floor under the pelvis's recorded path."""
        joints = np.full((len(self.cycle), len(Joint), 3), np.nan)
        joints[:, HIPS] = self.hip_m[:, None] * OUTWARD[:, None]
        joints[:, KNEES], joints[:, ANKLES] = self.legs_m()
        left, up, ahead = np.moveaxis(self.upper_m, 2, 0)
        up, ahead = _turned(up, ahead, self.stoop_deg[:, None])
        up, left = _turned(up, left, self.lean_deg[:, None])
        joints[:, UPPER] = np.stack([left, up, ahead], axis=2)
        joints[..., 0] += self.sway_m[:, None]
        joints[..., 1] += (_support_m(joints[:, ANKLES]) + self.rise_m + ANKLE_HEIGHT_M)[:, None]
        return joints

    def motion(self) -> Motion:
        """Toward -z, as `place` leaves a walk."""
        left, up, ahead = np.moveaxis(self.joints_m(), 2, 0)
        ahead, left = _turned(ahead, left, self.turn_deg[:, None])
        onward, aside = _turned(self.advance_m[:, 1], self.advance_m[:, 0], self.turn_deg)
        left, ahead = left + np.cumsum(aside)[:, None], ahead + np.cumsum(onward)[:, None]
        return Motion(self.time_s, np.stack([-left, up, -ahead], axis=2))


def kinematics_of(motion: Motion) -> Kinematics:
    joints = place(motion, start_s=0).joints * (-1, 1, -1)
    pelvis, frames = joints[:, HIPS].mean(axis=1), len(joints)
    move = np.gradient(pelvis, axis=0)
    leftward, onward = gaussian_filter1d(move[:, ::2], _HEADING_S * RATE_HZ, axis=0).T
    turn_deg = np.degrees(np.unwrap(np.arctan2(leftward, onward)))
    left, up, ahead = np.moveaxis(joints - pelvis[:, None], 2, 0)
    ahead, left = _turned(ahead, left, -turn_deg[:, None])
    own = np.stack([left, up, ahead], axis=2)
    thigh, shank = own[:, KNEES] - own[:, HIPS], own[:, ANKLES] - own[:, KNEES]
    (hip_deg, thigh_out_deg, thigh_m), (shank_deg, shank_out_deg, shank_m) = _angles(thigh), _angles(shank)
    walk = Kinematics(
        np.full(frames, 1 / RATE_HZ),
        _cycle(own[:, ANKLES, 2] @ OUTWARD),
        np.column_stack(_turned(move[:, 2], move[:, 0], -turn_deg)[::-1]),
        turn_deg,
        np.zeros(frames),
        np.zeros(frames),
        own[:, Joint.HipLeft],
        hip_deg,
        hip_deg - shank_deg,
        thigh_out_deg,
        shank_out_deg,
        thigh_m,
        shank_m,
        own[:, UPPER],
        np.zeros(frames),
        np.zeros(frames),
    )
    walk.rise_m = pelvis[:, 1] - ANKLE_HEIGHT_M - _support_m(walk.legs_m()[1])
    return walk


def wave(
    walk: Kinematics, rng: np.random.Generator, period_s: tuple[float, float] = (2.5, 8.0)
) -> np.ndarray:
    """A slow change between -1 and 1."""
    return np.sin(2 * np.pi * (walk.time_s / rng.uniform(*period_s) + rng.random()))


def _cycle(left_lead_m: np.ndarray) -> np.ndarray:
    """From the lead of one foot on the other and its rate of change, which go round a circle."""
    lead = gaussian_filter1d(left_lead_m - left_lead_m.mean(), 2, mode="nearest")
    rate = np.gradient(lead)
    left = np.arctan2(-rate / rate.std(), lead / lead.std()) / (2 * np.pi)
    return (left[:, None] + (0, 0.5)) % 1


def _turned(a: np.ndarray, b: np.ndarray, angle_deg: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the first axis toward the second."""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return a * cos - b * sin, a * sin + b * cos


def _angles(bones: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Forward from hanging, outward, and one length for both legs and all frames."""
    length_m = np.linalg.norm(bones, axis=2)
    forward, out = np.arctan2(bones[..., 2], -bones[..., 1]), np.arcsin(bones[..., 0] * OUTWARD / length_m)
    return np.degrees(forward), np.degrees(out), np.full(length_m.shape, np.median(length_m))


def _bone(length_m: np.ndarray, forward_deg: np.ndarray, out_deg: np.ndarray) -> np.ndarray:
    forward, out = np.radians(forward_deg), np.radians(out_deg)
    along = length_m * np.cos(out)
    return np.stack([length_m * np.sin(out) * OUTWARD, -along * np.cos(forward), along * np.sin(forward)], 2)


def _support_m(ankles_m: np.ndarray) -> np.ndarray:
    return _SHARED_SUPPORT_M * np.logaddexp(*(-ankles_m[..., 1].T / _SHARED_SUPPORT_M))
