"""In which frames a pair of limbs was given the wrong way round."""

import numpy as np

from gaitwatch.gait.kernel import kernel

_LONGEST_LINK_S = 0.5
_NOISE_LEGS = 0.04
# Costs, against changes of speed in legs a second:
_OVERRULING_PER_S = 5.0
_CROSSED_PER_LEG_S = 120.0
_BACKWARD_PER_LEG = 30.0


@kernel()
def likeliest_swaps(
    time_s: np.ndarray, gaps: np.ndarray, facing: np.ndarray, progress: np.ndarray
) -> np.ndarray:
    """Viterbi over whether this frame and the one before are swapped, so that limbs keep their speed.

    Position alone cannot tell legs that pass each other from legs that meet and part again.
    `gaps` is (frames, joints, 2), from left to right; `facing` the sign that its x should have, or 0; and
    `progress` how far each limb's end has come, which never goes back.
    """
    frames = len(time_s)
    costs, came_from = np.zeros((2, 2)), np.zeros((frames, 2, 2), np.int64)
    for i in range(frames):
        step_s = time_s[i] - time_s[i - 1] if i else _LONGEST_LINK_S
        linked = step_s < _LONGEST_LINK_S
        latest = np.empty((2, 2))
        for last in range(2):
            for now in range(2):
                best = np.inf
                for first in range(2):
                    cost = costs[first, last]
                    if linked and i > 1 and time_s[i - 1] - time_s[i - 2] < _LONGEST_LINK_S:
                        cost += _change_of_speed(time_s[i - 2 :], gaps[i - 2 :], first, last, now)
                    if cost < best:
                        best, came_from[i, last, now] = cost, first
                crossed = max((2 * now - 1) * facing[i] * gaps[i, 1, 0], 0)
                best += (_OVERRULING_PER_S * now + _CROSSED_PER_LEG_S * crossed) * min(step_s, 0.1)
                for limb in range(2 if linked else 0):
                    back = progress[i - 1, limb ^ last] - progress[i, limb ^ now]
                    best += _BACKWARD_PER_LEG * max(back - _NOISE_LEGS, 0)
                latest[last, now] = best
        costs = latest
    swaps = np.zeros(frames, np.bool_)
    last, now = divmod(int(costs.argmin()), 2)
    for i in range(frames - 1, -1, -1):
        swaps[i] = now
        last, now = came_from[i, last, now], last
    return swaps


@kernel()
def _change_of_speed(time_s: np.ndarray, gaps: np.ndarray, first: int, middle: int, last: int) -> float:
    """Over the first three frames, each swapped or not: the mean of the joints that are known."""
    total, count = 0.0, 0
    for joint in range(gaps.shape[1]):
        squares = 0.0
        for axis in range(2):
            a, b, c = gaps[:3, joint, axis]
            a, b, c = a * (1 - 2 * first), b * (1 - 2 * middle), c * (1 - 2 * last)
            squares += ((c - b) / (time_s[2] - time_s[1]) - (b - a) / (time_s[1] - time_s[0])) ** 2
        if not np.isnan(squares):
            total, count = total + squares**0.5, count + 1
    return total / max(count, 1)
