"""Trains the shipped model for 2D joints: python -m validation.retrain.joints DATA [--out FILE].

DATA holds skeleton/gist, skeleton/cmu, pose/mea and pose/koa. `validation.retrain.joints_examples` says what is made
of them. A copy keeps its subject, and so its calibration fold.
"""

import argparse
from pathlib import Path

from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, save_model, train
from gaitwatch.gait.verdicts.methods.panel import Panel
from validation.retrain.joints_examples import labelled_walks

SHIPPED = Path(__file__).parents[2] / "gait" / "models" / "joints.json"
ALERT_THRESHOLD = 0.9


def fit(walks: list[LabelledWalk]) -> Model:
    panel = train(walks, "camera", alert_threshold=ALERT_THRESHOLD)
    assert isinstance(panel, Panel) and panel.joints
    return panel.joints


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, default=SHIPPED)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    walks = labelled_walks(arguments.data, arguments.seed)
    model = fit(walks)
    save_model(arguments.out, model)
    print(f"{arguments.out}: {model.name}, from {len(walks)} walks")
