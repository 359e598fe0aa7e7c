"""What both routes say about a walk, and all that a model ever sees."""

from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

Gait = Literal["normal", "left_limp", "right_limp", "other_abnormal"]
GAITS: tuple[Gait, ...] = get_args(Gait)
MIRRORED_GAITS = [0, 2, 1, 3]  # for each of GAITS, the index of its mirror image
Route = Literal["camera", "skeleton"]
ROUTES: tuple[Route, ...] = ("camera", "skeleton")
Direction = Literal["toward", "away", "across", "in_place"]
Box = list[float]
"""Left, top, right and bottom, as fractions of the upright picture."""

Features = dict[str, float]
"""One time slice. A sided feature comes as a pair, `left_x` and `right_x`, and mirroring the walk swaps
the two; any other feature is unchanged by a mirror. An unknown feature is absent, never NaN."""


class RunningMeans(dict[str, tuple[float, int]]):
    def add(self, values: Features) -> None:
        for name, value in values.items():
            total, count = self.get(name, (0.0, 0))
            self[name] = total + value, count + 1

    def means(self) -> Features:
        return {name: total / count for name, (total, count) in self.items()}


@dataclass(frozen=True, slots=True)
class Evidence:
    """News of one straight walk: sent at each step, and exactly once more when the walk is over."""

    route: Route
    walk: int
    """Counts this source's walks."""
    track: int
    start_s: float
    end_s: float
    direction: Direction
    measures: dict[str, int | float]
    """Of the walk so far, with units in the names. Whole numbers, such as `steps`, are ints."""
    slices: list[Features] = field(default_factory=list)
    """The slices completed since the last news."""
    finished: bool = False
    reason: str | None = None
    """On the last news: why the walk cannot be judged. Only an alert from its slices overrules this."""
    signals: dict[str, np.ndarray] = field(default_factory=dict)
    """On the last news: `time_s` and curves of its length, to plot. `x_fit` is the curve fitted to `x`."""
    strides_s: list[list[float]] = field(default_factory=list)
    """On the last news: start and end of each whole stride, from one right heel strike to the next."""
    box: Box | None = None
    """Where the person was at the latest slice."""
    person: int | None = None
    """Shared by the walks and tracks of one session that are probably one person's. They alert only once."""
    heel_strikes_s: dict[str, list[float]] = field(default_factory=dict)
    """On the last news of a walk with joints: when each heel lands within `signals`, by side."""


@dataclass(frozen=True, slots=True)
class Finding:
    """One reason for a verdict, from `gait.verdicts.findings`."""

    part: str
    measure: str
    side: str | None
    value: float
    unit: str
    usual: list[float]
    weight: float
    """The part's share of all that raised this modality's abnormality."""
    text: str
