"""The CPU that ranking takes on a study of the paper's size: `python -m benchmarks.ranking`."""

import time

import numpy as np

from gaitwatch.gait.ranking.hmm import REACH
from gaitwatch.gait.ranking.study import Options, rank_strides
from validation.ranking import STRIDES, paper_sized_study

if __name__ == "__main__":
    strides = paper_sized_study(np.random.default_rng(0))
    rank_strides(strides[: 4 * STRIDES])  # compiles the kernels
    for method in REACH:
        start_s = time.process_time()
        rank_strides(strides, Options(method))
        print(f"{method}: {time.process_time() - start_s:.1f} s")
