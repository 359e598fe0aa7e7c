"""The model for joints in a picture. A copy of a walk keeps its subject, and so its calibration fold."""

from pathlib import Path

from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, save_model, train
from gaitwatch.gait.verdicts.methods.panel import Panel
from validation.retrain.joints_examples import labelled_walks

ALERT_THRESHOLD = 0.9


def fit(walks: list[LabelledWalk]) -> Model:
    panel = train(walks, "camera", alert_threshold=ALERT_THRESHOLD)
    assert isinstance(panel, Panel) and panel.joints
    return panel.joints


def write(data: Path, out: Path, seed: int) -> None:
    save_model(out, fit(labelled_walks(data, seed)))
