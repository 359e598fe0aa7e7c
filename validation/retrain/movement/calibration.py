"""Whole made walks that the network has not seen, to fit the DBN's tables to."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.verdicts.methods import LabelledWalk
from gaitwatch.gait.walks.movement.network import MovementNetwork
from gaitwatch.gait.walks.movement.slices import Windows, slice_of
from validation.retrain.movement.bodies import Truth
from validation.retrain.movement.examples import Clip, projected_walk

WALKS, _BATCH = 3000, 200
_STREAM = 99
"""Keeps these walks' random numbers apart from the training examples'."""


@dataclass(frozen=True)
class WindowedWalk:
    windows: np.ndarray
    """As a site would cut them."""
    truth: Truth
    subject: str

    @classmethod
    def of(cls, clip: Clip) -> "WindowedWalk":
        cutter = Windows()
        windows = (cutter.push(*frame) for frame in zip(clip.time_s.tolist(), clip.points, strict=True))
        return cls(np.array([window for window in windows if window is not None]), clip.truth, clip.subject)

    def read_by(self, network: MovementNetwork) -> LabelledWalk:
        logits = network.read(self.windows) if len(self.windows) else []
        slices = [features for features in map(slice_of, self.windows, logits) if features]
        return LabelledWalk(slices, self.truth.gaits[0], self.subject)


def _batch(data: Path, seed: int, number: int) -> list[WindowedWalk]:
    rng = np.random.default_rng([seed, _STREAM, number])
    return [WindowedWalk.of(projected_walk(data, rng)) for _ in range(_BATCH)]


def calibration_walks(data: Path, seed: int) -> list[WindowedWalk]:
    batches = Parallel(-1)(delayed(_batch)(data, seed, number) for number in range(WALKS // _BATCH))
    return [walk for batch in batches for walk in batch]
