"""Brings uneven frames, some with lost joints, to an even rate."""

from functools import lru_cache

import numpy as np

from gaitwatch.gait.walks.joints.parameters import STRIDE as P

RATE_HZ = 30.0  # a Kinect's
FEWEST_FRAMES = 5  # that the noise can be measured on


def even_times_s(seen_s: np.ndarray, start_s: float, end_s: float) -> np.ndarray | None:
    """At about RATE_HZ, over as much of the interval as was seen. None if that is too little."""
    start_s, end_s = max(start_s, seen_s[0]), min(end_s, seen_s[-1])
    frames = round((end_s - start_s) * RATE_HZ) + 1
    return np.linspace(start_s, end_s, frames) if frames >= FEWEST_FRAMES else None


def resample(time_s: np.ndarray, joints: np.ndarray, grid_s: np.ndarray) -> np.ndarray:
    """The joints at the given times, bridging lost frames. A joint that is mostly lost stays NaN."""
    result = np.full((len(grid_s), *joints.shape[1:]), np.nan)
    seen = np.isfinite(joints[..., 0])
    always = seen.all(axis=0)
    result[:, always] = interpolate(time_s, joints[:, always], grid_s)
    for joint in np.flatnonzero(~always & (seen.sum(axis=0) >= max(2, len(time_s) / 3))):
        result[:, joint] = interpolate(time_s[seen[:, joint]], joints[seen[:, joint], joint], grid_s)
    return result


def interpolate(time_s: np.ndarray, values: np.ndarray, grid_s: np.ndarray) -> np.ndarray:
    place = np.interp(grid_s, time_s, np.arange(len(time_s)))
    before = np.minimum(place.astype(int), len(time_s) - 2)
    share = (place - before).reshape(-1, *[1] * (values.ndim - 1))
    return values[before] * (1 - share) + values[before + 1] * share


def coverage(seen_s: np.ndarray, start_s: float, end_s: float) -> float:
    """The share of an interval that lies near a frame; 0 if one gap is too long to bridge."""
    gaps = np.diff([start_s, *seen_s[(seen_s > start_s) & (seen_s < end_s)], end_s])
    if gaps.max() > P.max_gap_s:
        return 0.0
    return float(np.minimum(gaps, P.frame_span_s).sum() / (end_s - start_s))


def smooth(values: np.ndarray, sigma_s: float) -> np.ndarray:
    """A median of three against spikes, then a Gaussian against jitter, along the first axis."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    a, b, c = padded[:-2], padded[1:-1], padded[2:]
    median = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    return np.einsum("ij,j...->i...", gaussian_matrix(len(values), sigma_s), median, optimize=True)


@lru_cache(maxsize=256)
def gaussian_matrix(frames: int, sigma_s: float) -> np.ndarray:
    """The matrix that blurs so many even frames. It is shared, and so cannot be written to."""
    index = np.arange(frames)
    weights = np.exp(-0.5 * ((index[:, None] - index) / (sigma_s * RATE_HZ)) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    weights.flags.writeable = False
    return weights
