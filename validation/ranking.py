"""Whether ranking finds a difference of timing alone, in studies of the paper's size."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gaitwatch.gait.ranking.hmm import REACH
from gaitwatch.gait.ranking.strides import Stride
from gaitwatch.gait.ranking.study import Options, rank_strides
from validation.figures import Figure, amount, count

PARAMETERS, SUBJECTS, STRIDES = 60, 12, 3


def paper_sized_study(rng: np.random.Generator) -> list[Stride]:
    """One parameter peaks at 40% of the stride in one group and at 60% in the other; no other differs."""
    strides = []
    for subject in range(SUBJECTS):
        offsets, heights = rng.normal((0, 40), (1.5, 2), (PARAMETERS, 2)).T
        for group, peak in (("before", 0.4), ("after", 0.6)):
            for _ in range(STRIDES):
                phase = np.linspace(0, 1, rng.integers(55, 75))
                peaks = np.array([peak, *np.linspace(0.25, 0.75, PARAMETERS - 1)])
                bumps = offsets + heights * np.exp(-(((phase[:, None] - peaks) / 0.12) ** 2))
                names = ["timing", *(f"alike_{number}" for number in range(1, PARAMETERS))]
                curves = dict(zip(names, rng.normal(bumps, 1.0).T, strict=True))
                strides.append(Stride(str(subject), group, curves, (len(phase) - 1) / 60))
    return strides


def measure(_data: Path) -> Iterator[Figure]:
    studies = [paper_sized_study(np.random.default_rng(seed)) for seed in range(5)]
    for method in REACH:
        rankings = [rank_strides(strides, Options(method)).ranked for strides in studies]
        timings = [each for ranked in rankings for each in ranked if each.parameter == "timing"]
        others = [each.f for ranked in rankings for each in ranked if each.parameter != "timing"]
        classical = [f for timing in timings for f in timing.classical.values() if f]
        row = f"`{method}`"
        yield count(row, "Ranked first", (ranked[0].parameter == "timing" for ranked in rankings), "higher")
        yield amount(row, "Its least F", min(timing.f for timing in timings), "higher", 1)
        yield amount(row, "Largest other F", max(others), "lower", 1)
        yield amount(row, "Its largest classical F", max(classical), "", 1)
