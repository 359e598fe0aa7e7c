"""What it costs to swap a pair of limbs in a picture, for `joints.swaps`."""

import numpy as np

from gaitwatch.gait.kernel import kernel
from gaitwatch.gait.walks.joints.swaps import likeliest_swaps
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P

_search = kernel()(likeliest_swaps)


def find_swaps(time_s: np.ndarray, gaps: np.ndarray, facing: np.ndarray, progress: np.ndarray) -> np.ndarray:
    """Limbs keep their speed: position alone cannot tell legs that pass from legs that meet and part again.

    `gaps` is (frames, joints, 2), from left to right; `facing` the sign that its x should have, or 0; and
    `progress` how far each limb's end has come, which never goes back.
    """
    weights = P.swap_cost_per_s, P.crossed_cost_per_leg_s, P.backward_cost_per_leg
    limits = P.backward_noise_legs, P.max_link_s, P.max_frame_s
    return _search(_costs(time_s, np.ascontiguousarray(gaps), facing, progress, (*weights, *limits)))


@kernel()
def _costs(
    time_s: np.ndarray, gaps: np.ndarray, facing: np.ndarray, progress: np.ndarray, numbers: tuple[float, ...]
) -> np.ndarray:
    swap_cost, crossed_cost, backward_cost, noise, max_link_s, max_frame_s = numbers
    costs = np.zeros((len(time_s), 2, 2, 2))
    for i in range(len(time_s)):
        step_s = time_s[i] - time_s[i - 1] if i else max_link_s
        linked = i > 1 and max(step_s, time_s[i - 1] - time_s[i - 2]) < max_link_s
        for b in range(2):
            for c in range(2):
                crossed = max((2 * c - 1) * facing[i] * gaps[i, 1, 0], 0)
                cost = (swap_cost * c + crossed_cost * crossed) * min(step_s, max_frame_s)
                for limb in range(2 if step_s < max_link_s else 0):
                    cost += backward_cost * max(progress[i - 1, limb ^ b] - progress[i, limb ^ c] - noise, 0)
                change = _change_of_speed(time_s, gaps, i, 1 - 2 * b, 1 - 2 * c) if linked else 0.0
                costs[i, 0, b, c] += cost + change
                costs[i, 1, b, c] += cost
                costs[i, 1, 1 - b, 1 - c] += change  # swapping all three frames changes no speed
    return costs


@kernel(inline="always")
def _change_of_speed(time_s: np.ndarray, gaps: np.ndarray, i: int, sign_before: int, sign: int) -> float:
    """Over the three frames up to i: the mean of the joints that are known."""
    total, count = 0.0, 0
    for joint in range(gaps.shape[1]):
        squares = 0.0
        for k in range(2):
            a, b, c = gaps[i - 2, joint, k], sign_before * gaps[i - 1, joint, k], sign * gaps[i, joint, k]
            before, after = (b - a) / (time_s[i - 1] - time_s[i - 2]), (c - b) / (time_s[i] - time_s[i - 1])
            squares += (after - before) ** 2
        if not np.isnan(squares):
            total, count = total + np.sqrt(squares), count + 1
    return total / max(count, 1)
