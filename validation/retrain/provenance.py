"""Notices when a shipped file is no longer what `retrain` would give.

Retraining takes minutes and needs the recordings, so `retrain` notes in provenance.json what each file was
made by, and a test compares that with the code as it is. A recipe is compared by its text. The code that
measures a walk is compared by what it makes of one, so that it can be rewritten freely.
"""

import hashlib
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.judge.analysis import gather_evidence
from validation.cache import code_digest
from validation.modalities import without_pose
from validation.motions import evidence_of, slices_of
from validation.pose_errors import PoseErrors, seen_from

FILE = Path(__file__).with_name("provenance.json")
_ROOT = Path(__file__).parents[2]
_METHODS = "gait/verdicts/methods"
_FITTING = tuple(
    f"{_METHODS}/{name}.py"
    for name in ("graded", "levels", "scores", "mlp", "architectures", "blended", "normal_range")
)
RECIPES = {
    "camera": (("validation/retrain/camera.py", "gait/render/takes.py", *_FITTING), ("outline",)),
    "joints": (
        (
            "validation/retrain/joints.py",
            "validation/retrain/movement/*.py",
            "validation/groups.py",
            "gait/walks/movement/*.py",
            f"{_METHODS}/levels.py",
            f"{_METHODS}/movement.py",
        ),
        ("keypoints",),
    ),
    "skeleton": (
        ("validation/retrain/skeleton*.py", "validation/retrain/stride_alterations.py", *_FITTING),
        ("skeleton",),
    ),
    "usual_ranges": (
        ("validation/retrain/usual*.py", "gait/verdicts/findings/measures.py"),
        ("outline", "keypoints", "skeleton"),
    ),
    "normal_bands": (("validation/retrain/normal_bands.py",), ("skeleton",)),
}
"""For each target: the files of its recipe, and how its walks are seen."""
_PROJECTIONS, _TOLERANCE = 8, 0.02
"""Another processor rounds differently. A change of a few percent in one feature is more than this."""


@cache
def _measured(seen_as: str) -> list[float]:
    """A few sums over the mean features of a simulated limp."""
    rng = np.random.default_rng(0)
    motion = walk(library.draw(rng, "left", 0.6), distance_m=5.0).motion
    if seen_as == "keypoints":
        slices = [each for view in (0, 90) for each in slices_of(seen_from(motion, view, rng, PoseErrors()))]
    else:
        with without_pose():
            news = (
                evidence_of(motion)
                if seen_as == "skeleton"
                else gather_evidence(_ROOT / "replay_data/left_limp.mp4")
            )
        slices = [features for evidence in news for features in evidence.slices]
    names = sorted({name for features in slices for name in features if "movement" not in name})
    means = np.arcsinh(
        [np.mean([features[name] for features in slices if name in features]) for name in names]
    )
    return (np.cos(np.outer(np.arange(_PROJECTIONS), np.arange(len(names)))) @ means).round(4).tolist()


def _present(target: str, shipped: Path) -> dict[str, Any]:
    code, seen_as = RECIPES[target]
    content = b"".join(
        file.read_bytes().replace(b"\r\n", b"\n")
        for file in sorted(shipped.parent.glob(f"{shipped.stem}.*"))
        if file.suffix in (".json", ".npz")
    )
    return {
        "file": hashlib.sha256(content).hexdigest()[:12],
        "recipe": code_digest(code),
        "measured": [value for each in seen_as for value in _measured(each)],
    }


def note(target: str, shipped: Path, file: Path = FILE) -> None:
    noted = json.loads(file.read_bytes()) if file.exists() else {}
    file.write_text(json.dumps(noted | {target: _present(target, shipped)}, indent=1, sort_keys=True) + "\n")


def staleness(target: str, shipped: Path, file: Path = FILE) -> Iterator[str]:
    """Each reason to retrain."""
    noted, now = json.loads(file.read_bytes())[target], _present(target, shipped)
    if noted["file"] != now["file"]:
        yield f"{shipped.name} is not the file that `retrain` wrote"
    if noted["recipe"] != now["recipe"]:
        yield "its recipe has changed"
    if not np.allclose(noted["measured"], now["measured"], rtol=0, atol=_TOLERANCE):
        yield "walks are now measured differently"
