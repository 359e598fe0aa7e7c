"""Finds steps in the gap between the feet: in a frontal view the nearer foot is the lower one."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.kernel import kernel
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P
from gaitwatch.gait.walks.step import SIDES, Step


@dataclass(frozen=True, slots=True)
class Swing(Step):
    """Its time is when the swinging foot passes the other."""

    size: float
    """How far the gap between the feet changes, in body heights."""


def find_steps(time_s: np.ndarray, left_lead: np.ndarray) -> list[Swing]:
    """A step is a swing of the gap between two extremes. It is timed at their midpoint and not at zero,
    since a lame foot may never get ahead. The last swing may be unfinished."""
    gap = _smooth(time_s, left_lead, 2.5 * P.lead_smoothing_s)
    swings = _swings(time_s, gap, P.min_swing_heights, P.min_swing_share).tolist()
    steps = [Swing(at_s, SIDES.index("left" if size > 0 else "right"), abs(size)) for at_s, size in swings]
    if len(steps) > 1 and steps[0].size < P.partial_swing_share * steps[1].size:
        del steps[0]
    if len(steps) > 1 and steps[-1].size < P.partial_swing_share * steps[-2].size:
        del steps[-1]
    return steps


@kernel()
def _swings(time_s: np.ndarray, gap: np.ndarray, min_swing: float, min_share: float) -> np.ndarray:
    ordered = np.sort(gap)
    least = max(min_swing, min_share * (ordered[-1 - gap.size // 10] - ordered[gap.size // 10]))
    extremes = np.empty(gap.size + 1, np.int64)
    n = low = high = rising = 0
    for i in range(gap.size):
        low, high = i if gap[i] < gap[low] else low, i if gap[i] > gap[high] else high
        if rising <= 0 and gap[i] - gap[low] > least:
            extremes[n], n, rising, high = low, n + 1, 1, i
        elif rising >= 0 and gap[high] - gap[i] > least:
            extremes[n], n, rising, low = high, n + 1, -1, i
    extremes[n] = high if rising > 0 else low
    swings = np.empty((n, 2))
    for k in range(n):
        first, last = extremes[k], extremes[k + 1]
        swing, middle = gap[last] - gap[first], (gap[last] + gap[first]) / 2
        i = first
        while (gap[i + 1] - middle) * swing < 0:
            i += 1
        swings[k, 0] = time_s[i] + (time_s[i + 1] - time_s[i]) * (middle - gap[i]) / (gap[i + 1] - gap[i])
        swings[k, 1] = swing
    return swings


@kernel()
def _smooth(time_s: np.ndarray, values: np.ndarray, reach_s: float) -> np.ndarray:
    smooth = np.empty_like(values)
    first = 0
    for i in range(values.size):
        while time_s[i] - time_s[first] > reach_s:
            first += 1
        total = weights = 0.0
        for j in range(first, values.size):
            distance = (time_s[j] - time_s[i]) / reach_s
            if distance > 1:
                break
            weight = (1 - distance**2) ** 2
            total, weights = total + weight * values[j], weights + weight
        smooth[i] = total / weights
    return smooth
