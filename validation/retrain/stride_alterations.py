"""Ways to alter measured strides, which is much cheaper than measuring an altered walk again.

Each takes one walk's strides and treats them all alike. Limps are on the left.
"""

from dataclasses import replace

import numpy as np

from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.walks.joints.series import FORWARD, OUTWARD, RIGHT, UP, JointSeries

Strides = list[JointSeries]
Rng = np.random.Generator

ARMS = [Joint.WristLeft, Joint.WristRight]
UPPER = [*SHOULDERS, Joint.Head, *ARMS]
OFFSET_M, LOPSIDED_OFFSET_M, SENSOR_STOOP_DEG = 0.015, 0.006, (-4.0, 8.0)
TEMPO, REACH = (0.55, 1.0), (0.6, 1.0)
CROUCH_DEG, LEAST_CROUCH_DEG = (15.0, 55.0), 30.0
SHUFFLE_LEGS, STOOP_DEG = (0.4, 0.8), (25.0, 50.0)
ROLL_DEG, WIDER_M = (1.0, 6.0), (0.0, 0.08)
_KNEE_FOLLOWS_REACH = 0.35
"""Slow walkers keep most of their knees' range (Schwartz et al., 2008)."""
SIGNS = {"hurried": 0.6, "uneven": 0.4, "stiff": 0.5, "swung": 0.2, "leaning": 0.2}
"""How often a limp has each."""


def by_another_sensor(strides: Strides, rng: Rng) -> Strides:
    """Which puts each joint in its own place, and perhaps sees only the legs, or has the hips as origin."""
    offsets = rng.normal(0, LOPSIDED_OFFSET_M, (len(Joint), 3))
    for pair in (HIPS, KNEES, ANKLES, SHOULDERS):
        shared = np.tile(rng.normal(0, OFFSET_M, 3), (2, 1))
        shared[:, RIGHT] *= OUTWARD
        offsets[pair] += shared
    for hidden, share in ((UPPER, 0.12), (ARMS, 0.2), ([Joint.Head], 0.15)):
        offsets[hidden] += np.nan if rng.random() < share else 0
    travels, knees = rng.random() < 0.8, rng.uniform(0.95, 1.25)
    strides = _stooped(_legs(strides, knee_gain=knees), rng.uniform(*SENSOR_STOOP_DEG))
    return [replace(s, joints=s.joints + offsets, pelvis=s.pelvis * travels) for s in strides]


def slowed(strides: Strides, rng: Rng) -> Strides:
    """Shorter steps come with a slower cadence."""
    reach = rng.uniform(*REACH)
    tempo = min(rng.uniform(*TEMPO), reach + 0.15)
    if rng.random() < 0.7:
        strides = _legs(strides, hip_gain=reach, knee_gain=1 - _KNEE_FOLLOWS_REACH * (1 - reach))
    else:
        strides = [replace(s, joints=s.joints * (1, 1, reach)) for s in strides]
    return [replace(s, time_s=s.time_s / tempo) for s in _arms(strides, reach)]


def laden(strides: Strides, rng: Rng) -> Strides:
    return _arms(strides, rng.uniform(0, 0.3))


def rolling(strides: Strides, rng: Rng) -> Strides:
    """Some healthy people lean over each standing leg in turn."""
    angle, rolled = np.radians(rng.uniform(*ROLL_DEG)), []
    for stride in _widened(strides, rng.uniform(*WIDER_M) / 2):
        turn = angle * _left_swing(stride)[:, None]
        upper = _pitched(stride.joints[:, UPPER, ::-1], -turn)[..., ::-1]
        rolled.append(_with(stride, UPPER, upper))
    return rolled


def crouched(strides: Strides, rng: Rng) -> Strides:
    """Knees that never straighten, and seldom quite alike."""
    straightest = np.degrees(np.mean([_angles(s)[1].min(axis=0) for s in strides]))
    bend = max(rng.uniform(*CROUCH_DEG), LEAST_CROUCH_DEG - straightest) + rng.normal(0, 3, 2)
    gains = rng.uniform(0.35, 0.95) * rng.normal(1, 0.1, 2)
    strides = _legs(strides, rng.uniform(0.6, 1.2) * rng.normal(1, 0.06, 2), gains, bend)
    return _stooped(_swaying(strides, rng.uniform(1, 2)), rng.uniform(0, 12))


def shuffling(strides: Strides, rng: Rng) -> Strides:
    """Short steps at an ordinary cadence, on slightly bent knees, with still arms."""
    reach = min(rng.uniform(*SHUFFLE_LEGS) / np.mean([np.ptp(s.lead_m) / s.leg_m for s in strides]), 0.7)
    knees = rng.uniform(0.45, 0.8) * rng.normal(1, 0.08, 2)
    strides = _legs(strides, reach * rng.normal(1, 0.06, 2), knees, rng.uniform(0, 12))
    return _stooped(_arms(strides, rng.uniform(0.05, 0.4)), rng.uniform(0, 15))


def stooped(strides: Strides, rng: Rng) -> Strides:
    return _stooped(strides, rng.uniform(*STOOP_DEG))


def limping(strides: Strides, rng: Rng) -> Strides:
    """With one or more of: a short stance, uneven steps, a stiff knee, a leg swung wide, a lean over it."""
    signs = {sign for sign, share in SIGNS.items() if rng.random() < share}
    size = {sign: rng.uniform(0.5, 1) * (sign in signs) for sign in SIGNS}
    if not signs & {"hurried", "stiff"}:
        size["hurried"] = rng.uniform(0.5, 1)
    reach, limps = rng.uniform(0.65, 1), []
    knees = np.array([1 - 0.7 * size["stiff"], 1]) * rng.uniform(0.6, 1)
    for stride in _legs(_widened(strides, rng.uniform(*WIDER_M)), reach, knees):
        joints, swing = stride.joints.copy(), _left_swing(stride)
        for pair, share in ((KNEES, 0.5), (ANKLES, 1.0)):
            joints[:, pair, FORWARD] += 0.07 * size["uneven"] * share * -OUTWARD
            joints[:, pair[0], RIGHT] -= 0.15 * size["swung"] * share * np.maximum(swing, 0)
        joints[:, UPPER, RIGHT] -= 0.17 * size["leaning"] * joints[:, UPPER, UP] * (1 - swing[:, None]) / 2
        lasts = 1 + 0.45 * size["hurried"] * swing
        limps.append(_retimed(replace(stride, joints=joints), np.cumsum(lasts) - lasts / 2))
    return limps


def _left_swing(stride: JointSeries) -> np.ndarray:
    """1 in the middle of the left leg's swing, and about -1 in the right's."""
    swing = np.gradient(-stride.lead_m)
    return swing / np.abs(swing).max()


def _widened(strides: Strides, width_m: float) -> Strides:
    shift = np.zeros((len(Joint), 3))
    shift[KNEES, RIGHT], shift[ANKLES, RIGHT] = OUTWARD * width_m / 4, OUTWARD * width_m / 2
    return [replace(s, joints=s.joints + shift) for s in strides]


def _retimed(stride: JointSeries, times: np.ndarray) -> JointSeries:
    place = np.interp(np.linspace(times[0], times[-1], len(times)), times, np.arange(len(times)))
    before = np.minimum(place.astype(int), len(times) - 2)
    share = (place - before)[:, None]
    joints = stride.joints[before] * (1 - share[..., None]) + stride.joints[before + 1] * share[..., None]
    pelvis = stride.pelvis[before] * (1 - share) + stride.pelvis[before + 1] * share
    return replace(stride, joints=joints, pelvis=pelvis)


def _angles(stride: JointSeries) -> tuple[np.ndarray, np.ndarray]:
    """Of the hips and the knees, in radians."""
    bones = np.diff(stride.joints[:, [HIPS, KNEES, ANKLES]], axis=1)
    thigh, shank = np.moveaxis(np.arctan2(bones[..., FORWARD], -bones[..., UP]), 1, 0)
    return thigh, thigh - shank


def _legs(
    strides: Strides,
    hip_gain: np.ndarray | float = 1.0,
    knee_gain: np.ndarray | float = 1.0,
    bend_deg: np.ndarray | float = 0.0,
) -> Strides:
    """Scales the swing of each leg and of its knee, and bends the knee. The feet stay under the hips."""
    altered = []
    for stride in strides:
        hip, knee = _angles(stride)
        leg = hip - knee / 2
        leg_turn = (leg - leg.mean(axis=0)) * (hip_gain - 1)
        knee_turn = (knee - knee.min(axis=0)) * (knee_gain - 1) + np.radians(bend_deg)
        joints, was = stride.joints.copy(), stride.joints
        joints[:, KNEES] = was[:, HIPS] + _pitched(was[:, KNEES] - was[:, HIPS], leg_turn + knee_turn / 2)
        shank = _pitched(was[:, ANKLES] - was[:, KNEES], leg_turn - knee_turn / 2)
        joints[:, ANKLES] = joints[:, KNEES] + shank
        altered.append(replace(stride, joints=joints))
    return altered


def _pitched(bones: np.ndarray, angle: np.ndarray | float) -> np.ndarray:
    """Turned so that a hanging bone swings forward."""
    x, y, z = np.moveaxis(bones, -1, 0)
    return np.stack(
        [x, y * np.cos(angle) + z * np.sin(angle), z * np.cos(angle) - y * np.sin(angle)], axis=-1
    )


def _with(stride: JointSeries, which: list[Joint], places: np.ndarray) -> JointSeries:
    joints = stride.joints.copy()
    joints[:, which] = places
    return replace(stride, joints=joints)


def _stooped(strides: Strides, angle_deg: float) -> Strides:
    return [_with(s, UPPER, _pitched(s.joints[:, UPPER], -np.radians(angle_deg))) for s in strides]


def _scaled(values: np.ndarray, gain: np.ndarray | float) -> np.ndarray:
    return values.mean(axis=0) + gain * (values - values.mean(axis=0))


def _swaying(strides: Strides, gain: float) -> Strides:
    return [_with(s, UPPER, _scaled(s.joints[:, UPPER], np.array([gain, 1, 1]))) for s in strides]


def _arms(strides: Strides, gain: float) -> Strides:
    return [
        _with(s, ARMS, s.joints[:, SHOULDERS] + _scaled(s.joints[:, ARMS] - s.joints[:, SHOULDERS], gain))
        for s in strides
    ]
