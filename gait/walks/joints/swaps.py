"""Finds the frames in which a pair of limbs was given the wrong way round (Viterbi 1967).

`keypoints.swaps` compiles this. Skeletons seldom need it, and run it as it is, so that they need no Numba.
"""

import numpy as np


def likeliest_swaps(costs: np.ndarray) -> np.ndarray:
    """The cheapest path. `costs[i, a, b, c]` is for frames i-2, i-1 and i being swapped (1) or not (0)."""
    totals, came_from = np.zeros((len(costs) + 1, 2, 2)), np.zeros((len(costs), 2, 2), np.int64)
    for i in range(len(costs)):
        for b in range(2):
            for c in range(2):
                kept, swapped = totals[i, 0, b] + costs[i, 0, b, c], totals[i, 1, b] + costs[i, 1, b, c]
                totals[i + 1, b, c], came_from[i, b, c] = min(kept, swapped), swapped < kept
    swaps = np.zeros(len(costs), np.bool_)
    b, c = divmod(int(totals[-1].argmin()), 2)
    for i in range(len(costs) - 1, -1, -1):
        swaps[i], b, c = c, came_from[i, b, c], b
    return swaps
