"""The few numbers that describe a silhouette. Each is a mean or a quantile, which specks hardly move."""

import numpy as np

from gaitwatch.gait.camera import Outline
from gaitwatch.gait.kernel import kernel

# Bands and sizes, as fractions of the silhouette's height from its top.
HEAD = (0.0, 0.11)
HIP = (0.44, 0.58)
KNEE = (0.60, 0.78)
ARMS = (0.20, 0.56)
LEGS = (0.68, 1.0)
SOLE = (0.94, 1.0)
CROWN_HALF_WIDTH = 0.03  # of the columns over which the head's top is averaged
BETWEEN_FEET = 0.012  # left out to each side of the knees' middle
FOOT_AREA = 0.0016  # in heights squared, below a foot's level
LIMB_AREA = 0.002  # in heights squared, beyond each side


@kernel()
def measure_outline(runs: np.ndarray, owners: np.ndarray, track: int, outline: np.ndarray) -> None:
    """Fill `outline`, in cells, from the blobs that `track` owns."""
    own = np.empty((len(runs), 3), np.int32)
    n = 0
    for k in range(len(runs)):
        if runs[k, 3] >= 0 and owners[runs[k, 3]] == track:
            own[n, 0], own[n, 1], own[n, 2] = runs[k, 0], runs[k, 1], runs[k, 2]
            n += 1
    own = own[:n]
    height = own[-1, 0] + 1 - own[0, 0]
    legs, arms = _band(own, LEGS), _band(own, ARMS)
    head, knee_x = _band(own, HEAD), _centre(_band(own, KNEE))
    head_x, crown = _centre(head), CROWN_HALF_WIDTH * height
    gap, foot, limb = BETWEEN_FEET * height, FOOT_AREA * height**2, LIMB_AREA * height**2
    outline[Outline.CROWN_Y.value] = _mean_top(head, head_x - crown, head_x + crown)
    outline[Outline.SOLE_Y.value] = _foot_level(legs, -np.inf, np.inf, foot)
    outline[Outline.LEFT_FOOT_Y.value] = _foot_level(legs, -np.inf, knee_x - gap, foot)
    outline[Outline.RIGHT_FOOT_Y.value] = _foot_level(legs, knee_x + gap, np.inf, foot)
    outline[Outline.HEAD_X.value], outline[Outline.HIP_X.value] = head_x, _centre(_band(own, HIP))
    outline[Outline.KNEE_X.value], outline[Outline.SOLE_X.value] = knee_x, _centre(_band(own, SOLE))
    outline[Outline.LEFT_X.value], outline[Outline.RIGHT_X.value] = _sides(arms, limb)
    outline[Outline.LEFT_LEG_X.value], outline[Outline.RIGHT_LEG_X.value] = _sides(legs, limb)


@kernel()
def _band(runs: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    """The runs within a band; if it is empty, the first run below it."""
    top, height = runs[0, 0], runs[-1, 0] + 1 - runs[0, 0]
    first = 0
    while first < len(runs) - 1 and runs[first, 0] < top + band[0] * height:
        first += 1
    last = first + 1
    while last < len(runs) and runs[last, 0] < top + band[1] * height:
        last += 1
    return runs[first:last]


@kernel()
def _centre(runs: np.ndarray) -> float:
    area = moment = 0.0
    for k in range(len(runs)):
        area += runs[k, 2] - runs[k, 1]
        moment += (runs[k, 2] - runs[k, 1]) * (runs[k, 2] + runs[k, 1]) / 2
    return moment / area


@kernel()
def _mean_top(runs: np.ndarray, left: float, right: float) -> float:
    """The mean row at which the silhouette begins, between two columns."""
    covered = total = 0.0
    k = 0
    while k < len(runs) and covered < 0.99 * (right - left):
        row, width = runs[k, 0], 0.0
        while k < len(runs) and runs[k, 0] == row:
            width += max(0.0, min(runs[k, 2], right) - max(runs[k, 1], left))
            k += 1
        total += row * max(0.0, width - covered)
        covered = max(covered, width)
    return total / covered if covered else float(runs[0, 0])


@kernel()
def _foot_level(runs: np.ndarray, left: float, right: float, area: float) -> float:
    """The level below which the silhouette holds `area`, between two columns."""
    k = len(runs) - 1
    while k >= 0:
        row, width = runs[k, 0], 0.0
        while k >= 0 and runs[k, 0] == row:
            width += max(0.0, min(runs[k, 2], right) - max(runs[k, 1], left))
            k -= 1
        if width >= area:
            return row + 1 - area / width
        area -= width
    return float(runs[0, 0])


@kernel()
def _sides(runs: np.ndarray, area: float) -> tuple[float, float]:
    """The columns beyond which the silhouette holds `area`, on the left and on the right."""
    first, last = runs[:, 1].min(), runs[:, 2].max()
    changes = np.zeros(last - first + 1)
    for k in range(len(runs)):
        changes[runs[k, 1] - first] += 1
        changes[runs[k, 2] - first] -= 1
    heights = np.cumsum(changes)[:-1]
    return first + _depth_holding(heights, area), last - _depth_holding(heights[::-1], area)


@kernel()
def _depth_holding(heights: np.ndarray, area: float) -> float:
    for c in range(heights.size):
        if heights[c] >= area:
            return c + area / heights[c]
        area -= heights[c]
    return heights.size / 2
