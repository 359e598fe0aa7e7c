"""Learning on site, with and without fading, when the population changes.

A site confirms its simulated walkers' labels for a long time. Then its people change: everyone it calls
normal now has a slight limp, as in a care home, and only a severe limp counts. The score is the Brier score
of P(not normal) on other walkers of the new kind; 0 is perfect and 0.25 is a coin.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gaitwatch.gait.evidence import Gait
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Side, Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.learning import Teacher
from gaitwatch.gait.verdicts.methods import LabelledWalk, Model, shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.walks.skeletons.features import stride_features
from validation.figures import Figure, amount, count
from validation.learning import FADING, OPERATORS, lesson
from validation.learning_sites import People, alerts
from validation.retrain.skeleton_examples import strides_of

FADINGS = (1.0, 0.99, 0.95)
WALKS_BEFORE = 1000
CHECKS_AFTER = (0, 25, 50, 100, 200, 400)
SLIGHT, SEVERE = 0.6, 1.0
NOISE_M = 0.01


def population(normal_severity: float, size: int, rng: np.random.Generator) -> list[LabelledWalk]:
    """Half normal and half severe limps."""
    walks = []
    for i in range(size):
        side: Side = "left" if rng.random() < 0.5 else "right"
        severity = SEVERE if i % 2 else normal_severity
        limp = Limp(side, "antalgic", severity) if severity else None
        cycle = library.find(Walker(speed_mps=float(rng.choice([0.8, 1.0, 1.2])), limp=limp))
        assert cycle
        made = walk(cycle, distance_m=4.0, phase=rng.random(), noise_m=NOISE_M, seed=int(rng.integers(2**32)))
        label: Gait = cycle.walker.label if i % 2 else "normal"
        walks.append(LabelledWalk([*map(stride_features, strides_of(made.motion))], label, str(i)))
    return walks


def brier(model: Model, walks: list[LabelledWalk]) -> float:
    errors = [judge_walk(model, w.slices).probabilities()["normal"] - (w.label == "normal") for w in walks]
    return float(np.mean(np.square(errors)))


def taught(walkers: int, walks_before: int) -> tuple[dict[float, list[Model]], list[LabelledWalk]]:
    """For each fading, the model after each of CHECKS_AFTER confirmed walks of the new kind; and others."""
    rng = np.random.default_rng(0)
    old, new, held_out = (population(severity, walkers, rng) for severity in (0.0, SLIGHT, SLIGHT))
    walks = [(old if i < 0 else new)[i % walkers] for i in range(-walks_before, CHECKS_AFTER[-1])]
    lessons = [lesson(each, each.label, number, OPERATORS) for number, each in enumerate(walks)]
    teacher = Teacher(shipped_model("skeleton"))
    return {
        fading: [teacher.teach(lessons[: walks_before + since], fading).model for since in CHECKS_AFTER]
        for fading in FADINGS
    }, held_out


def measure(walkers: int = 60, walks_before: int = WALKS_BEFORE) -> dict[float, list[float]]:
    models, held_out = taught(walkers, walks_before)
    return {fading: [brier(model, held_out) for model in models[fading]] for fading in FADINGS}


def briers(_data: Path) -> Iterator[Figure]:
    models, held_out = taught(60, WALKS_BEFORE)
    for fading in FADINGS:
        for walks, model in zip(CHECKS_AFTER, models[fading], strict=True):
            yield amount(f"Fading {fading:g}", f"{walks} walks", brier(model, held_out), "lower", 2)
    people = People.of(held_out)
    for name, group in {"slight": people.healthy, "severe": people.abnormal}.items():
        row = f"Fading {FADING:g}: {name} limps that alert"
        for walks, model in zip(CHECKS_AFTER, models[FADING], strict=True):
            figure = count(
                row, f"{walks} walks", alerts(model, group), "lower" if name == "slight" else "higher"
            )
            yield figure._replace(interval="")
