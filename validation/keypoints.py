"""Verdicts on keypoints: real patients from the side, and acted limps projected into three views."""

import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.motion import FlatMotion
from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import outcome_of
from validation.figures import Figure
from validation.motions import read_keypoints, read_skeleton
from validation.outcomes import scored
from validation.pose_errors import PoseErrors, seen_from
from validation.retrain.joints import fit
from validation.retrain.joints_examples import labelled_walks, slices_of

SLOW = 0.6
VIEWS_DEG = {"From the front": 0, "At 45°": 45, "From the side": 90}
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


def _scored(row: str, walks: list[LabelledWalk], model: Callable[[str], Model]) -> Iterator[Figure]:
    return scored(row, [outcome_of(model(walk.subject), walk) for walk in walks])


def _shipped() -> Callable[[str], Model]:
    model = shipped_model("camera")
    return lambda _: model


@cache
def _koa(data: Path) -> tuple[list[LabelledFile], list[LabelledWalk]]:
    files = read_labels(data / "pose/koa/labels.csv")
    return files, Parallel(-1)(delayed(_filmed)(file) for file in files)


def patients(data: Path) -> Iterator[Figure]:
    files, walks = _koa(data)
    yield from _scored("All", walks, strangers(data))
    for condition in sorted({file.columns["condition"] for file in files}):
        group = [w for file, w in zip(files, walks, strict=True) if file.columns["condition"] == condition]
        yield from _scored(condition.replace("_", " ").capitalize(), group, strangers(data))
    slowed = Parallel(-1)(delayed(_filmed)(file, SLOW) for file in files if file.label == "normal")
    yield from _scored(f"Controls at {SLOW} of their pace", slowed, strangers(data))


def patients_shipped(data: Path) -> Iterator[Figure]:
    return _scored("All", _koa(data)[1], _shipped())


def _views(folder: Path, model: Callable[[str], Model]) -> Iterator[Figure]:
    files = read_labels(folder / "labels.csv")
    for row, view in VIEWS_DEG.items():
        walks = Parallel(-1)(delayed(_projected)(file, view, 10**6 + i) for i, file in enumerate(files))
        yield from _scored(row, walks, model)


def gist_views(data: Path) -> Iterator[Figure]:
    return _views(data / "skeleton/gist", strangers(data))


def ucalgary_views(data: Path) -> Iterator[Figure]:
    return _views(data / "skeleton/ucalgary", _shipped())
