"""What cameras and pose networks do to a walk. Points are (frames, `JOINTS`, 3), in pixels with a score."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.walks.joints.resampling import interpolate
from gaitwatch.gait.walks.movement.window import ANKLE, HEAD, HIP, JOINTS, KNEE

FRAME_RATES = {7.0: 0.12, 10.0: 0.08, 12.5: 0.2, 15.0: 0.4, 25.0: 0.1, 30.0: 0.1}
SURE, DOUBTFUL = 0.9, 0.3
_LEGS, _SWAPPED_LEGS = [5, 6, 7, 8], [6, 5, 8, 7]
_SWAPPED = [0, 2, 1, 4, 3, *_SWAPPED_LEGS]
_HEADLESS_SHARE = 0.08
_LOOSE = np.array([1, 0.8, 0.8, 0.9, 0.9, 1.4, 1.4, 1.6, 1.6])[:, None]
"""How far each joint strays, against the others."""


def slant_deg(seen_from: str, rng: Generator) -> float:
    """From the line of sight. Mostly a view that shows the gait."""
    if seen_from == "anywhere" or rng.random() < 0.05:
        return float(
            rng.choice([rng.normal(0, 7), rng.uniform(0, 90), rng.normal(90, 8)], p=[0.35, 0.4, 0.25])
        )
    slant = rng.normal(0, 8) if rng.random() < 0.5 else rng.uniform(0, 55)
    return slant if seen_from == "front" else 90 - slant


def frame_times(duration_s: float, rng: Generator) -> np.ndarray:
    period_s = 1 / rng.choice(list(FRAME_RATES), p=list(FRAME_RATES.values()))
    return np.arange(rng.uniform(0, period_s), duration_s, period_s)


def projected(motion: Motion, heading_deg: float, time_s: np.ndarray, rng: Generator) -> np.ndarray:
    """By a camera anywhere from the hip's height to the ceiling's, near or far, and aimed off centre."""
    joints = interpolate(motion.time_s, motion.joints[:, JOINTS], time_s)
    turn = np.radians(heading_deg)
    joints = joints @ np.array([[np.cos(turn), 0, -np.sin(turn)], [0, 1, 0], [np.sin(turn), 0, np.cos(turn)]])
    pelvis = joints[:, HIP].mean(axis=1)
    nearest_m = 2.2 * np.exp(rng.uniform(0, 1.8))
    joints -= (pelvis[:, 0].mean() + rng.normal(0, 0.08) * nearest_m, 0, pelvis[:, 2].min() - nearest_m)
    high = rng.random() < 0.45
    height_m = 0.9 + nearest_m * np.tan(rng.uniform(0.15, 0.7)) if high else rng.uniform(0.6, 1.9)
    tilt_deg = np.degrees(np.arctan2(height_m - 0.9, joints[:, HIP, 2].mean())) + rng.normal(0, 4)
    places = Camera(height_m, tilt_deg).project(joints)[0]
    return np.concatenate([places, np.full((*places.shape[:2], 1), SURE)], axis=2)


def leg_px(points: np.ndarray) -> np.ndarray:
    """(frames, 1, 1), smooth."""
    sizes = np.linalg.norm(points[:, HIP, :2] - points[:, ANKLE, :2], axis=2).max(axis=1)
    known, frames = np.isfinite(sizes), np.arange(len(sizes))
    sizes = np.interp(frames, frames[known], sizes[known]) if known.any() else np.ones(len(sizes))
    return gaussian_filter1d(sizes, 5, mode="nearest")[:, None, None]


def wander(time_s: np.ndarray, shape: tuple[int, ...], memory_s: float, rng: Generator) -> np.ndarray:
    """Smooth noise with a standard deviation of 1."""
    blur = np.exp(-0.5 * ((time_s[:, None] - time_s) / memory_s) ** 2)
    blur /= np.linalg.norm(blur, axis=1, keepdims=True)
    return np.tensordot(blur, rng.normal(size=(len(time_s), *shape)), 1)


def _spells(time_s: np.ndarray, per_s: float, usual_s: float, rng: Generator) -> list[np.ndarray]:
    starts_s = rng.uniform(time_s[0] - usual_s, time_s[-1], rng.poisson(per_s * np.ptp(time_s)))
    spells = [
        np.flatnonzero((time_s >= s) & (time_s < s + 0.05 + rng.exponential(usual_s))) for s in starts_s
    ]
    return [spell for spell in spells if len(spell)]


def add_pose_errors(time_s: np.ndarray, points: np.ndarray, size: float, rng: Generator) -> None:
    """`size` is 1 for a good network on a large, clear figure."""
    places, legs = points[..., :2], leg_px(points)
    gap = np.nan_to_num(places[:, ANKLE.start, 0] - places[:, ANKLE.stop - 1, 0]) / legs[:, 0, 0]
    side_on = min(gap.std() / 0.2, 1.0)
    loose = _LOOSE.copy()
    loose[rng.choice([[5, 7], [6, 8]])] *= 1 + side_on * rng.uniform(0, 0.8)  # the far leg
    white = rng.normal(size=places.shape) * (0.6 + rng.exponential(0.4, (len(time_s), 1, 1)))
    slow = wander(time_s, places.shape[1:], rng.uniform(0.05, 0.3), rng)
    offset = rng.normal(size=places.shape[1:])
    places += size * legs * loose * (rng.uniform(0.002, 0.008) * white + 0.007 * slow + 0.009 * offset)

    for spell in _spells(time_s, 0.12 * size, 0.06, rng):
        joint = rng.choice([*_LEGS, *_LEGS, *range(len(JOINTS))])
        places[spell, joint] += legs[spell, 0] * rng.normal(0, 0.1, 2)
    for spell in _spells(time_s, 0.7 * (rng.random() < _HEADLESS_SHARE), 0.35, rng):
        _lose_the_head(points, spell, rng)
    for spell in _spells(time_s, 0.06 * size, 0.25, rng):
        _lose_a_leg(points, spell, rng)
    for spell in _spells(time_s, 0.25 * size * side_on, 0.08, rng):  # one leg is drawn onto the other
        pull = rng.uniform(0.5, 1) * (places[spell][:, _SWAPPED_LEGS] - places[spell][:, _LEGS])
        places[spell[:, None], _LEGS] += pull * np.tile(rng.choice([[1, 0], [0, 1], [0.5, 0.5]]), 2)[:, None]
    swapped = np.zeros(len(time_s), bool)
    if rng.random() < 0.25 * size * side_on:  # legs that meet seem to part again, in place of passing
        crossings = np.append(False, np.diff(np.sign(gap)) != 0)
        swapped = np.cumsum(crossings & (rng.random(len(gap)) < rng.uniform(0.1, 0.6))) % 2 == 1
    for spell in _spells(time_s, size * (0.02 + 0.15 * side_on), 0.15, rng):
        swapped[spell] ^= True
    order = _SWAPPED if rng.random() < 0.4 else [*range(5), *_SWAPPED_LEGS]
    points[swapped] = points[swapped][:, order]


def _lose_the_head(points: np.ndarray, spell: np.ndarray, rng: Generator) -> None:
    """With a face that is blurred, covered or lost in the background, the body is drawn too short."""
    rise = np.sin(np.pi * (np.arange(len(spell)) + 0.5) / len(spell))[:, None, None] ** 0.7
    sinking = np.array([1, 0.8, 0.8, *2 * [rng.uniform(0, 0.45)], *2 * [rng.uniform(0, 0.15)], 0, 0])[:, None]
    points[spell, :, :2] += (
        leg_px(points)[spell] * rise * sinking * (rng.normal(0, 0.06), rng.uniform(0.1, 0.5))
    )


def _lose_a_leg(points: np.ndarray, spell: np.ndarray, rng: Generator) -> None:
    """It is drawn somewhere else for a step or so. A limp, unlike this, comes back at every stride."""
    knee, rise = KNEE.start + rng.integers(2), np.sin(np.pi * (np.arange(len(spell)) + 0.5) / len(spell))
    away = rng.exponential(0.09) * np.cumsum(rng.normal(size=(2, 2)), axis=0) - [
        [0, 0],
        [0, rng.exponential(0.08)],
    ]
    points[spell[:, None], [knee, knee + 2], :2] += leg_px(points)[spell] * rise[:, None, None] * away


def add_entrance(time_s: np.ndarray, points: np.ndarray, rng: Generator) -> None:
    """As someone comes into view, parts of them are cut off or guessed, and the pose takes time to settle."""
    settled_s = time_s[0] + rng.uniform(0.15, 0.9)
    spell, how = np.flatnonzero(time_s < settled_s), rng.integers(4)
    fading = ((settled_s - time_s[spell]) / (settled_s - time_s[0]))[:, None, None]
    if how == 0:
        _lose_a_leg(points, spell, rng)
    elif how == 1:
        points[spell[:, None], rng.choice([[0, 5, 7], [0, 6, 8], [7, 7, 7], [8, 8, 8]])] = np.nan
    elif how == 2:
        between = (points[spell][:, _LEGS, :2] + points[spell][:, _SWAPPED_LEGS, :2]) / 2
        points[spell[:, None], _LEGS, :2] += np.sqrt(fading) * (between - points[spell][:, _LEGS, :2])
    else:
        strays = _LOOSE * wander(time_s[spell], (len(JOINTS), 2), 0.12, rng)
        points[spell, :, :2] += rng.uniform(0.03, 0.12) * fading * leg_px(points)[spell] * strays


def add_camera_faults(
    time_s: np.ndarray, points: np.ndarray, rng: Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Stretched pixels, shaking, lost and repeated frames, late stamps, and lost or doubted joints."""
    points[..., 0] *= np.exp(rng.normal(0, 0.07))
    if rng.random() < 0.3:
        shake = wander(time_s, (1, 2), rng.uniform(0.08, 0.4), rng)
        points[..., :2] += rng.uniform(0, 0.035) * leg_px(points) * shake
    if rng.random() < 0.03:  # some tools give the joints from the hips
        points[..., :2] -= np.nan_to_num(points[:, HIP, :2].mean(axis=1, keepdims=True))
    if rng.random() < 0.06:
        points[:, HEAD] = np.nan
    busy = rng.exponential(0.5) * (rng.random() < 0.4)
    for spell in _spells(time_s, busy, 0.25, rng):
        points[spell[:, None], rng.choice([[7, 7], [8, 8], [7, 8], [5, 7], [6, 8], [0, 0]])] = np.nan
    for spell in _spells(time_s, busy, 0.5, rng):
        points[spell, ANKLE.start * rng.integers(2) :, 2] = np.minimum(points[spell, -1:, 2], DOUBTFUL)
    kept = rng.random(len(time_s)) > (rng.uniform(0, 0.2) if rng.random() < 0.2 else 0)
    for spell in _spells(time_s, busy / 2, 0.3, rng):
        kept[spell] = False
    period_s = np.median(np.diff(time_s))
    if period_s < 0.09 and rng.random() < 0.06:
        repeated = np.arange(1, len(time_s), rng.integers(3, 7))
        points[repeated] = points[repeated - 1]
    if rng.random() < 0.2:
        time_s = time_s + rng.uniform(-1, 1, len(time_s)) * min(rng.uniform(0, 0.03), 0.4 * period_s)
    points[~kept] = np.nan
    return time_s, points


def hide_knees(time_s: np.ndarray, points: np.ndarray, rng: Generator) -> None:
    """Under a long coat or a skirt, the knees are guessed to lie between hips and ankles."""
    guess = 0.55 * points[:, HIP, :2] + 0.45 * points[:, ANKLE, :2] + 0.04 * leg_px(points) * (0, 1)
    guess += 0.02 * leg_px(points) * wander(time_s, (2, 2), 0.12, rng)
    points[:, KNEE, :2] += rng.uniform(0.2, 0.6) * (guess - points[:, KNEE, :2])


def hide_legs(time_s: np.ndarray, points: np.ndarray, rng: Generator) -> None:
    """Behind a desk or a trolley, the legs are guessed, and drift about under the trunk."""
    own = points[:, _LEGS, :2] - points[:, HIP, :2].mean(axis=1, keepdims=True)
    drift = np.tile(wander(time_s, (2, 2), rng.uniform(0.04, 0.3), rng), (1, 2, 1)) * [[0.5], [0.5], [1], [1]]
    points[:, _LEGS, :2] += rng.uniform(0.8, 1) * (own.mean(axis=0) - own)
    points[:, _LEGS, :2] += rng.uniform(0.03, 0.14) * leg_px(points) * drift
    points[:, ANKLE, 2] = rng.choice([SURE, DOUBTFUL])
