"""The shipped model on keypoints: real patients and healthy walkers, and acted limps in three views."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.verdicts.methods import LabelledWalk, shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import outcome_of
from validation.figures import Figure
from validation.motions import read_keypoints, read_skeleton, slices_of
from validation.outcomes import scored
from validation.pose_errors import PoseErrors, seen_from

VIEWS_DEG = {"From the front": 0, "At 45°": 45, "From the side": 90}


def projected(file: LabelledFile, view_deg: float, number: int) -> Motion2D:
    """By other code than the training's, with other errors."""
    motion = read_skeleton(file.path, fps=None if "gist" in file.path.parts else 30)
    return seen_from(motion, view_deg, np.random.default_rng(10**6 + number), PoseErrors())


def _walk(file: LabelledFile, view_deg: float | None, number: int) -> LabelledWalk:
    motion = read_keypoints(file.path) if view_deg is None else projected(file, view_deg, number)
    return LabelledWalk(slices_of(motion), file.label or "normal", file.subject)


def _scored(row: str, folder: Path, view_deg: float | None = None) -> Iterator[Figure]:
    files, model = read_labels(folder / "labels.csv"), shipped_model("camera")
    walks = Parallel(-1)(delayed(_walk)(file, view_deg, number) for number, file in enumerate(files))
    return scored(row, [outcome_of(model, walk) for walk in walks])


def patients_shipped(data: Path) -> Iterator[Figure]:
    yield from _scored("KOA-PD-NM", data / "pose/koa")
    yield from _scored("Brisk walks", data / "pose/brisk")


def ucalgary_views(data: Path) -> Iterator[Figure]:
    for row, view_deg in VIEWS_DEG.items():
        yield from _scored(row, data / "skeleton/ucalgary", view_deg)
