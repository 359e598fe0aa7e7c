import json

import numpy as np
import pytest

from gaitwatch.gait.verdicts.findings.features import raising_abnormality
from gaitwatch.gait.verdicts.methods import LabelledWalk, model_from_dict, train
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.verdicts.methods.features import QUICKNESS, feature_names
from gaitwatch.gait.verdicts.methods.normal_range import fit_range, with_distance

SCORES = ["side", "abnormality", "kind"]


def stride(step=0.7, knee=5.0, quickness=0.2, sway=0.0, lift=0.0):
    """The knee's range grows with the step."""
    sided = {"step_length_legs": step, "range_of_knee_flexion": 25 * step}
    return {f"{side}_{name}": value for name, value in sided.items() for side in ("left", "right")} | {
        "knee_bend_in_stance_deg": knee,
        QUICKNESS: quickness,
        "sway": sway,
        "left_lift": lift,
        "right_lift": 0.0,
    }


def people(count):
    """Nobody crouches or shuffles: the only other abnormality is a sway."""
    rng, walks = np.random.default_rng(0), []
    for person in range(count):
        for label, sway, lift in (("normal", 0, 0), ("other_abnormal", 5, 0), ("left_limp", 0, 5)) * 2:
            own = stride(rng.uniform(0.4, 0.9), rng.normal(5, 4), rng.normal(0.2, 0.03), sway, lift)
            noise = {name: 0.01 if "step" in name else 0.7 for name in own}
            slices = [{n: v + rng.normal(0, noise[n]) for n, v in own.items()} for _ in range(3)]
            walks.append(LabelledWalk(slices, label, str(person)))
    return walks


@pytest.fixture(scope="module")
def model():
    return model_from_dict(json.loads(json.dumps(train(people(30), "skeleton").to_dict())))


@pytest.mark.parametrize(
    ("unusual", "reason"),
    [({"knee": 35.0}, "knee bend in stance"), ({"quickness": 0.45}, "cadence for step")],
)
def test_a_gait_that_no_training_walk_had_is_abnormal_and_no_limp(model, unusual, reason):
    judge = judge_walk(model, [stride(**unusual)] * 4)
    assert (judge.verdict(), judge.alerted) == ("other_abnormal", True)
    assert raising_abnormality(model.reader, judge.filter.features.means())[0].startswith(reason)


@pytest.mark.parametrize("healthy", [{}, {"step": 0.4, "quickness": 0.05}, {"knee": -20.0}])
def test_slow_short_steps_and_straight_knees_are_normal(model, healthy):
    assert judge_walk(model, [stride(**healthy)] * 4).verdict() == "normal"


def test_a_plain_limp_stays_a_limp_far_from_the_range(model):
    assert judge_walk(model, [stride(quickness=0.45, lift=6.0)] * 4).verdict() == "left_limp"


def test_a_hidden_sign_counts_as_usual():
    normal_range = fit_range(people(30))
    hidden = {name: value for name, value in stride(knee=35.0).items() if "knee_bend" not in name}
    assert normal_range.logit(hidden) < 0 < normal_range.logit(stride(knee=35.0))


def test_a_few_people_make_no_range():
    assert fit_range(people(8)) is None


def test_no_score_sees_the_pace():
    assert QUICKNESS not in feature_names(people(1))


def test_well_inside_the_range_the_scores_are_unchanged():
    scores = np.random.default_rng(0).normal(0, 2, (20, 3))
    assert with_distance(scores, SCORES, -30.0) == pytest.approx(scores)
