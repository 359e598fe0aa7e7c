"""Verdicts on keypoints: real patients from the side, and acted limps projected into three views."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.motion import FlatMotion
from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import Outcome, outcome_of
from validation.motions import read_keypoints, read_skeleton
from validation.pose_errors import PoseErrors, seen_from
from validation.retrain.joints import fit
from validation.retrain.joints_examples import labelled_walks, slices_of
from validation.shares import row, share

SLOW = 0.6
VIEWS_DEG = (0, 45, 90)
FOLDS = 3


def fold(subject: str) -> int:
    return zlib.crc32(subject.encode()) % FOLDS


@cache
def strangers(data: Path) -> Callable[[str], Model]:
    """For each subject, a model that is made like the shipped one, without them."""
    walks = labelled_walks(data)
    models = Parallel(-1)(delayed(fit)([w for w in walks if fold(w.subject) != k]) for k in range(FOLDS))
    return lambda subject: models[fold(subject)]


def _walk(file: LabelledFile, motion: FlatMotion) -> LabelledWalk:
    return LabelledWalk(slices_of(motion), file.label or "normal", file.subject)


def _filmed(file: LabelledFile, pace: float = 1.0) -> LabelledWalk:
    motion = read_keypoints(file.path)
    return _walk(file, FlatMotion(motion.time_s / pace, motion.points))


def _projected(file: LabelledFile, view_deg: float, seed: int) -> LabelledWalk:
    motion = read_skeleton(file.path, fps=None if "gist" in file.path.parts else 30)
    return _walk(file, seen_from(motion, view_deg, np.random.default_rng(seed), PoseErrors()))


def _is_right(outcome: Outcome) -> bool:
    return outcome.probabilities is not None and (outcome.verdict == "normal") == (outcome.label == "normal")


def _row(title: str, walks: list[LabelledWalk], model: Callable[[str], Model]) -> None:
    outcomes = [outcome_of(model(walk.subject), walk) for walk in walks]
    groups = ([o for o in outcomes if (o.label == "normal") == normal] for normal in (False, True))
    alerts = (
        share((o.alert for o in group), (o.subject for o in group)) if group else "–" for group in groups
    )
    row(title, share(map(_is_right, outcomes), (o.subject for o in outcomes)), *alerts)


def report_patients(data: Path) -> None:
    files = read_labels(data / "pose/koa/labels.csv")
    walks = Parallel(-1)(delayed(_filmed)(file) for file in files)
    _row("All", walks, strangers(data))
    for condition in sorted({file.columns["condition"] for file in files}):
        group = [w for file, w in zip(files, walks, strict=True) if file.columns["condition"] == condition]
        _row(condition.replace("_", " ").capitalize(), group, strangers(data))
    slowed = [_filmed(file, SLOW) for file in files if file.label == "normal"]
    _row(f"Normal, at {SLOW} of their pace", slowed, strangers(data))


def report_views(data: Path) -> None:
    shipped = shipped_model("camera")
    for name, model in {"gist": strangers(data), "ucalgary": lambda _: shipped}.items():
        files = read_labels(data / "skeleton" / name / "labels.csv")
        for view in VIEWS_DEG:
            walks = Parallel(-1)(delayed(_projected)(file, view, 10**6 + i) for i, file in enumerate(files))
            _row(f"{name} at {view}°", walks, model)
