"""The three scorers that the method `dbn` may use, and the rule that chooses one. `train` prints the choice.

Perceptrons need many walks. The number was set by eye, and the shipped skeleton model has more.
"""

from collections.abc import Callable
from dataclasses import dataclass

from gaitwatch.gait.evidence import Route
from gaitwatch.gait.verdicts.methods.blended import fit_blended
from gaitwatch.gait.verdicts.methods.features import (
    FOR_MANY_SKELETONS,
    TRACKING_NOISE,
    VIEW,
    LabelledWalk,
    is_from_joints,
)
from gaitwatch.gait.verdicts.methods.mlp import fit_mlp
from gaitwatch.gait.verdicts.methods.scores import Scorer, TrainingSlices, fit_linear

MANY_WALKS = 1500


@dataclass(frozen=True)
class Architecture:
    fit: Callable[[TrainingSlices], Scorer]
    unused: tuple[str, ...] = ()  # parts of the names of features that it leaves out
    overlap: float = 2.0  # slices that are worth one reading; each step is in two
    bias_by_person: bool = False  # with many sensors, only a person's own walks show what noise adds


def choose_architecture(route: Route, walks: list[LabelledWalk]) -> Architecture:
    many = len(walks) >= MANY_WALKS
    if is_from_joints(walks[0].slices[0]):
        if many:  # the overlap is tuned for calibration on the short walks of people held out
            return Architecture(fit_mlp, (TRACKING_NOISE,), overlap=0.6)
        return Architecture(fit_linear, (TRACKING_NOISE, VIEW))  # they tell where a few walks were filmed
    if route == "skeleton" and many:
        return Architecture(fit_blended, bias_by_person=True)
    return Architecture(fit_linear, FOR_MANY_SKELETONS if route == "skeleton" else ())
