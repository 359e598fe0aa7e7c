"""Whether a gait is found by a model that was never shown its kind, on people it never met.

Five models each lack one of GIST's gaits, the made kinds that resemble it, and a few more, so that every kind
is left out once. Kinds that share their code are left out together.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.walks.movement.window import JOINTS
from validation.cross_validation import Recipe, Trained, trained
from validation.figures import Figure, count
from validation.keypoints import VIEWS_DEG, projected
from validation.retrain.movement.bodies import Truth
from validation.retrain.movement.calibration import WindowedWalk
from validation.retrain.movement.examples import Clip, projected_walk
from validation.strangers import FIXED_FALSE_ALERT_RATE
from validation.subjects import PUT_ASIDE, fold

LEFT_OUT = {
    "antalgic": ("hurried_stance", "hesitation", "stoop", "scissoring", "back_knee"),
    "stiff_legged": ("stiff_knee", "stiff_legs", "circumduction", "hip_hike", "dragged_foot", "vaulting"),
    "lurch": ("backward_lurch", "forward_lurch", "short_swing", "step_to", "ataxia"),
    "steppage": ("high_step", "high_steps", "buckling_knee", "short_leg", "shuffle"),
    "trendelenburg": ("pelvic_drop", "sideways_lurch", "waddle", "bent_knee", "crouch", "abducted_leg"),
}
_MADE_OF_A_KIND, _MADE_HEALTHY, _STREAM = 60, 1000, 98


def _acted(file: LabelledFile, number: int) -> list[WindowedWalk]:
    truth, found = Truth((file.label or "normal",)), []
    for view_deg in VIEWS_DEG.values():
        motion = projected(file, view_deg, number)
        found.append(
            WindowedWalk.of(Clip(motion.time_s, motion.points[:, 0, JOINTS], truth, file.subject, np.ones(0)))
        )
    return found


def _made(data: Path, kinds: list[str], walks: int, number: int) -> list[WindowedWalk]:
    rng, found = np.random.default_rng([_STREAM, number]), []
    while len(found) < walks:
        if fold((clip := projected_walk(data, rng, kinds)).subject) == PUT_ASIDE:
            found.append(WindowedWalk.of(clip))
    return found


def _found(row: str, model: Trained, walks: list[WindowedWalk], threshold: float) -> Figure:
    flags = (peak > threshold for peak in _peaks(model, walks))
    return count(row, "Found", flags, "higher", (walk.subject for walk in walks))


def _peaks(model: Trained, walks: list[WindowedWalk]) -> list[float]:
    return [judge_walk(model.model, walk.read_by(model.network).slices).peak for walk in walks]


def measure(data: Path) -> Iterator[Figure]:
    """Each is found at the threshold that 1% of the healthy walks of its own set reach."""
    recipes = [Recipe(seed, PUT_ASIDE, (gait, *kinds)) for seed, (gait, kinds) in enumerate(LEFT_OUT.items())]
    models, acted = trained(data, recipes), {gait: [] for gait in ("normal", *LEFT_OUT)}
    files = [
        file for file in read_labels(data / "skeleton/gist/labels.csv") if fold(file.subject) == PUT_ASIDE
    ]
    for file, walks in zip(
        files, Parallel(-1)(delayed(_acted)(f, n) for n, f in enumerate(files)), strict=True
    ):
        acted[file.columns["condition"]] += walks
    kinds = [kind for group in LEFT_OUT.values() for kind in group]
    jobs = [delayed(_made)(data, [kind], _MADE_OF_A_KIND, n + 1) for n, kind in enumerate(kinds)]
    healthy, *made = Parallel(-1)([delayed(_made)(data, [], _MADE_HEALTHY, 0), *jobs])
    for model, (gait, group) in zip(models, LEFT_OUT.items(), strict=True):
        of_acted, of_made = (
            np.quantile(_peaks(model, walks), 1 - FIXED_FALSE_ALERT_RATE)
            for walks in (acted["normal"], healthy)
        )
        yield _found(f"GIST's {gait.replace('_', '-')} gait", model, acted[gait], of_acted)
        for kind in group:
            yield _found(f"Made: {kind.replace('_', ' ')}", model, made[kinds.index(kind)], of_made)
