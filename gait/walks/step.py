"""A step is one foot's move past the other, and a stride is two of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.evidence import Features

SIDES = ("left", "right")


@dataclass(frozen=True, slots=True)
class Step:
    time_s: float
    """The moment that is plainest to see: in an outline the feet pass, and in joints the heel strikes."""
    side: int
    """An index into SIDES."""


def step_times_s(stride: Sequence[Step]) -> np.ndarray:
    """How long the left and the right step take, from the three that bound a stride."""
    first, middle, last = stride
    return np.array([middle.time_s - first.time_s, last.time_s - middle.time_s])[[middle.side, last.side]]


def sided(pairs: dict[str, np.ndarray]) -> Features:
    """Each pair that is known, as `left_x` and `right_x`."""
    return {
        f"{side}_{name}": value
        for name, pair in pairs.items()
        if all(map(math.isfinite, pair))
        for side, value in zip(SIDES, pair.tolist(), strict=True)
    }
