"""Time and contrast of ranking, on studies of the paper's size: `python -m benchmarks.ranking`."""

import time

import numpy as np

from gaitwatch.gait.ranking.hmm import REACH
from gaitwatch.gait.ranking.strides import Stride
from gaitwatch.gait.ranking.study import Options, rank_strides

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


def measure() -> None:
    studies = [paper_sized_study(np.random.default_rng(seed)) for seed in range(5)]
    rank_strides(studies[0][: 4 * STRIDES])  # compiles the kernels
    for method in REACH:
        for strides in studies:
            start_s = time.process_time()
            ranked = rank_strides(strides, Options(method)).ranked
            place, timing = next((i, each) for i, each in enumerate(ranked, 1) if each.parameter == "timing")
            print(
                f"{method}: {time.process_time() - start_s:.1f} s CPU;",
                f"timing is number {place}, F {timing.f:.1f}",
                f"against at most {max(each.f for each in ranked if each is not timing):.1f};",
                f"its largest classical F is {max(filter(None, timing.classical.values())):.2f}",
            )


if __name__ == "__main__":
    measure()
