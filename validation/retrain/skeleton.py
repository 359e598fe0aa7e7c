"""Trains the shipped skeleton model: python -m validation.retrain.skeleton DATA [--out FILE].

DATA holds skeleton/gist, skeleton/cmu and pose/mea. `validation.retrain.skeleton_examples` says what is made of them.
"""

import argparse
from pathlib import Path

import numpy as np

from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, save_model, train
from validation.retrain.skeleton_examples import labelled_walks, measured

SHIPPED = Path(__file__).parents[2] / "gait" / "models" / "skeleton.json"
ALERT_THRESHOLD = 0.98


def fit(walks: list[LabelledWalk]) -> Model:
    return train(walks, "skeleton", alert_threshold=ALERT_THRESHOLD)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, default=SHIPPED)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    examples = list(measured(arguments.data, np.random.default_rng(arguments.seed)))
    walks = labelled_walks(examples, np.random.default_rng(arguments.seed))
    model = fit(walks)
    save_model(arguments.out, model)
    print(f"{arguments.out}: {model.name}, from {len(walks)} walks")
