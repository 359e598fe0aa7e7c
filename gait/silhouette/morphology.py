"""Cleans a mask of 0 and 1: a 3×3 median, then a closing 5 rows high and 3 wide.

Equal to OpenCV's but at the picture's edge, and several times quicker: each pass is one vector loop.
"""

import numpy as np
from numpy import uint8

from gaitwatch.gait.kernel import kernel


@kernel()
def clean_mask(mask: np.ndarray) -> np.ndarray:
    rows, columns = mask.shape
    # Each pass trims the margin, which repeats the picture's edge, and shifts the rest up and left.
    width = columns + 6
    padded = np.empty((rows + 10, width), uint8)
    for r in range(rows + 10):
        source, target = mask[min(max(r - 5, 0), rows - 1)], padded[r]
        middle = target[3:]
        for c in range(columns):
            middle[c] = source[c]
        for c in range(3):
            target[c], middle[columns + c] = source[0], source[columns - 1]
    a, b = padded.ravel(), np.zeros(padded.size, uint8)
    _count_three(a, width, b, 0)
    _count_three(b, 1, a, 5)
    for least in (1, 15):  # dilates, then erodes
        _count_five(a, width, b)
        _count_three(b, 1, a, least)
    cleaned = np.empty_like(mask)
    for r in range(rows):
        source, target = a[r * width :], cleaned[r]
        for c in range(columns):
            target[c] = source[c]
    return cleaned


@kernel()
def _count_three(cells: np.ndarray, stride: int, out: np.ndarray, least: int) -> None:
    """Sums of three cells `stride` apart; with `least`, whether they reach it."""
    second, third, bar = cells[stride:], cells[2 * stride :], uint8(least)
    for i in range(third.size):
        total = uint8(cells[i] + second[i] + third[i])
        out[i] = uint8(total >= bar) if bar else total


@kernel()
def _count_five(cells: np.ndarray, stride: int, out: np.ndarray) -> None:
    b, c, d, e = cells[stride:], cells[2 * stride :], cells[3 * stride :], cells[4 * stride :]
    for i in range(e.size):
        out[i] = cells[i] + b[i] + c[i] + d[i] + e[i]
