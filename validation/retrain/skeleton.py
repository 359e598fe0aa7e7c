"""The model for skeletons, with its normal range."""

from pathlib import Path

import numpy as np

from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, save_model, train
from validation.retrain.skeleton_examples import labelled_walks, measured

ALERT_THRESHOLD = 0.98


def fit(walks: list[LabelledWalk]) -> Model:
    return train(walks, "skeleton", alert_threshold=ALERT_THRESHOLD)


def write(data: Path, out: Path, seed: int) -> None:
    examples = list(measured(data, np.random.default_rng(seed)))
    save_model(out, fit(labelled_walks(examples, np.random.default_rng(seed))))
