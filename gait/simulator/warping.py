"""The mean of strides that differ in timing, by dynamic time warping (section III-C3, Eq. 4)."""

import numpy as np

from gaitwatch.gait.kernel import kernel

_BAND = 0.1
"""Sakoe and Chiba's band, as a share of the stride."""
_ROUNDS = 3


def mean_stride(strides: np.ndarray) -> np.ndarray:
    """(points, curves) from (strides, points, curves).

    The curves of a stride share one warp, so they stay in step with each other. The paper names no reference
    to warp to; here it is the most typical stride, and after that the mean so far.
    """
    spread = strides.std(axis=(0, 1))
    scale = np.where(spread > 0, spread, 1.0)
    strides = strides / scale
    mean = strides[np.square(strides - strides.mean(axis=0)).sum(axis=(1, 2)).argmin()]
    for _ in range(_ROUNDS):
        mean = np.mean([_warped(stride, mean, round(_BAND * len(mean))) for stride in strides], axis=0)
    return mean * scale


@kernel()
def _warped(stride: np.ndarray, reference: np.ndarray, band: int) -> np.ndarray:
    """For each point of the reference, the mean of the stride's points that the cheapest path gives it."""
    points = len(reference)
    total = np.full((points + 1, points + 1), np.inf)
    total[0, 0] = 0.0
    for i in range(1, points + 1):
        for j in range(max(1, i - band), min(points, i + band) + 1):
            distance = np.sum((reference[i - 1] - stride[j - 1]) ** 2)
            total[i, j] = distance + min(total[i - 1, j - 1], total[i - 1, j], total[i, j - 1])
    sums, counts = np.zeros(reference.shape), np.zeros((points, 1))
    i = j = points
    while i and j:
        sums[i - 1] += stride[j - 1]
        counts[i - 1] += 1
        move = np.argmin(np.array([total[i - 1, j - 1], total[i - 1, j], total[i, j - 1]]))
        i, j = i - (move != 2), j - (move != 1)
    return sums / counts
