"""A few seconds of one person's raw keypoints, made independent of place, size, frame rate and roll.

Nothing is corrected. Swapped legs and stray joints stay in, since the network was trained with them.
"""

import numpy as np

from gaitwatch.gait.figures import LEAST_SCORE, SURE_SCORE
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.kernel import kernel

JOINTS = [Joint.Head, *SHOULDERS, *HIPS, *KNEES, *ANKLES]
"""Those that every pose tool has. Arms are left out, since people carry things."""
HEAD, SHOULDER, HIP, KNEE, ANKLE, PELVIS = 0, slice(1, 3), slice(3, 5), slice(5, 7), slice(7, 9), 9
"""Rows of a window."""
RATE_HZ = 15.0  # what pose delivers from a camera of 30 frames a second
FRAMES = 40  # two strides of a slow walker
DURATION_S = (FRAMES - 1) / RATE_HZ
FEWEST_FRAMES = 20  # a little more than one stride of an ordinary walker
LONGEST_BRIDGE_S = 0.3
"""One lost frame at 7 frames a second. A joint that is lost for longer is marked as missing."""
_DOUBTFUL = 0.5
"""The confidence of a point that scores below `SURE_SCORE`. Pose tools' finer scores are not comparable."""
_FARTHEST_BODIES = 1.5  # no joint lies farther from the pelvis, so a wild one is brought in to here
OTHER_SIDE = [0, 2, 1, 4, 3, 6, 5, 8, 7, PELVIS]


def window_of(time_s: np.ndarray, points: np.ndarray, end_s: float) -> np.ndarray | None:
    """From (frames, `JOINTS`, 3) in pixels to (`FRAMES`, 10, 3), or None if too little of the body was seen.

    Each joint is x, y and a confidence, measured from the pelvis in bodies (a leg and a trunk), with y down
    the legs. The last row is the pelvis's departure from its smooth path, and the body's growth a second.
    How fast the person crosses the picture is left out, so a panning camera and a slow walk look ordinary.
    """
    grid_s = np.arange(1 - FRAMES, 1) / RATE_HZ
    even = _resampled(time_s - end_s, np.asarray(points, np.float64), grid_s, LEAST_SCORE, SURE_SCORE)
    places, known = even[..., :2], even[..., 2] > 0
    for pair in (SHOULDER, HIP):  # the far one is lost when it is behind the near one
        places[:, pair] = np.where(known[:, pair, None], places[:, pair], places[:, pair][:, ::-1])
    pelvis, whole_legs = places[:, HIP].mean(axis=1), known[:, KNEE] & known[:, ANKLE]
    legs = _length(places[:, HIP] - places[:, KNEE]) + _length(places[:, KNEE] - places[:, ANKLE])
    sizes = (legs * whole_legs).max(axis=1) + _length(places[:, SHOULDER].mean(axis=1) - pelvis)
    seen = known[:, HIP].any(axis=1) & known[:, SHOULDER].any(axis=1) & whole_legs.any(axis=1) & (sizes > 0)
    if seen.sum() < FEWEST_FRAMES:
        return None

    # On a straight walk, the distance and the place in the room both change at a steady rate.
    powers, usual = np.vander(grid_s[seen] - grid_s[seen].mean(), 3), np.median(sizes[seen])
    recession, distance = _fit(powers[:, 1:], np.clip(usual / sizes[seen], 0.5, 2.0))
    scale = np.maximum(powers[:, 1] * recession + distance, 0.25)[:, None] / usual
    path = (pelvis[seen] - pelvis[seen].mean(axis=0)) * scale
    own = np.concatenate(
        [(places[seen] - pelvis[seen, None]) * scale[:, None], (path - powers @ _fit(powers, path))[:, None]],
        1,
    )
    x, y = (own[:, ANKLE] * known[seen, ANKLE, None]).sum(axis=(0, 1))
    own = own @ np.array([[y, x], [-x, y]]) / max(np.hypot(x, y), 1e-9)

    known[:, SHOULDER] = known[:, HIP] = True
    window = np.zeros((FRAMES, len(JOINTS) + 1, 3), np.float32)
    window[seen, :, :2] = np.clip(own, -_FARTHEST_BODIES, _FARTHEST_BODIES)
    window[seen, :PELVIS, 2] = np.where(known, np.maximum(even[..., 2], _DOUBTFUL), 0)[seen]
    window[:, :PELVIS] *= known[..., None]
    window[seen, PELVIS, 2] = -recession / distance
    return window


def frames_seen(windows: np.ndarray) -> np.ndarray:
    return windows[..., HIP.start, 2] > 0


def mirrored(windows: np.ndarray) -> np.ndarray:
    """As in a mirror, which turns a left limp into a right one."""
    return windows[..., OTHER_SIDE, :] * np.array([-1, 1, 1], windows.dtype)


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def _fit(powers: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.linalg.solve(powers.T @ powers, powers.T @ values)


@kernel()
def _resampled(
    time_s: np.ndarray, points: np.ndarray, grid_s: np.ndarray, least_score: float, sure_score: float
) -> np.ndarray:
    """Each joint between the frames in which it was seen, and all 0 where it was not."""
    even = np.zeros((len(grid_s), points.shape[1], 3))
    for joint in range(points.shape[1]):
        before, at = -1, 0
        for frame in range(len(time_s)):
            x, y, score = points[frame, joint]
            if not (score >= least_score and np.isfinite(x + y)):
                continue
            while at < len(grid_s) and grid_s[at] <= time_s[frame] + 1e-6:
                if before >= 0 and time_s[frame] - time_s[before] <= LONGEST_BRIDGE_S:
                    back = (time_s[frame] - grid_s[at]) / (time_s[frame] - time_s[before])
                    last = points[before, joint]
                    even[at, joint, 0] = x + back * (last[0] - x)
                    even[at, joint, 1] = y + back * (last[1] - y)
                    even[at, joint, 2] = (
                        1.0 if (last[2] if back > 0.5 else score) >= sure_score else _DOUBTFUL
                    )
                at += 1
            before = frame
    return even
