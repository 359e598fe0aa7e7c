import numpy as np
import pytest

from gaitwatch.gait.simulator import stored
from gaitwatch.gait.verdicts.learning import Lesson, Teacher, bias, without_bias
from gaitwatch.gait.verdicts.learning.lessons import weights
from gaitwatch.gait.verdicts.learning.readings import networks, read, reads
from gaitwatch.gait.verdicts.learning.reference import reference_walks
from gaitwatch.gait.verdicts.methods import LabelledWalk, model_from_dict, shipped_model, train
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.verdicts.methods.features import mirror
from tests.harness.lessons import alerts, between, borderline, walks_of
from validation.retrain import reference

DAY_S = 86400
SHIPPED = shipped_model("skeleton")
TEACHER = Teacher(SHIPPED)


def lessons(walks, label, count, operators=1, a_day=20):
    return [
        Lesson(walks[n % len(walks)], label, "door", str(n % operators), DAY_S * n / a_day)
        for n in range(count)
    ]


@pytest.mark.parametrize("route", ["camera", "skeleton"])
@pytest.mark.parametrize("count", [12, 300])
def test_plain_limps_labelled_normal_blind_nobody_and_the_site_is_told(route, count):
    model = shipped_model(route)
    limps = [w.slices for w in reference_walks(route) if w.severity >= 0.8 and alerts(model, [w.slices])]
    taught = Teacher(model).teach(lessons(limps[::2], "normal", count, operators=4), 0.99)
    assert alerts(taught.model, limps[1::2]) >= 0.75 * len(limps[1::2]) > 0
    assert any("held back" in words for words in taught.warnings)


def test_true_labels_end_borderline_false_alerts_on_both_sides():
    taught = TEACHER.teach(lessons([borderline(n) for n in range(6)], "normal", 30), 0.99)
    others = [borderline(n) for n in range(6, 12)]
    assert alerts(taught.model, others + [[*map(mirror, walk)] for walk in others]) <= 4
    assert alerts(taught.model, walks_of(1)) == alerts(SHIPPED, walks_of(1))
    assert not TEACHER.teach(lessons([borderline(n) for n in range(6)], "normal", 6), 0.99).warnings


def test_healthy_walks_labelled_abnormal_flood_nobody():
    mild = [borderline(n, step) for n in range(6) for step in (-8, -10)]
    given = lessons(mild, "other_abnormal", 600, operators=4)
    unaware, taught = (Teacher(SHIPPED, rules).teach(given, 0.95) for rules in ([], [(0.8, 0.5)]))
    reached = [
        sum(judge_walk(each.model, w).filter.probabilities(0.5)["normal"] < 0.2 for w in mild)
        for each in (unaware, taught)
    ]
    assert reached[1] < reached[0]
    assert any("held back" in words and "alert on" in words for words in taught.warnings)


def test_labels_on_alerts_alone_do_not_teach_that_most_normal_walks_score_high():
    given = lessons([borderline(n) for n in range(6)], "normal", 200)
    before, after = (
        m.network.tables["abnormality"].probabilities[0] for m in (SHIPPED, TEACHER.teach(given, 0.9).model)
    )
    assert np.abs(after - before).sum() < 0.2


@pytest.mark.parametrize(
    ("operators", "confirms", "goes_far"), [(3, True, True), (1, True, False), (3, False, False)]
)
def test_only_several_operators_who_also_confirm_limps_can_go_far(operators, confirms, goes_far):
    slight, severe = [borderline(n, 3) for n in range(6)], [between(1.2, n) for n in range(6)]
    given = lessons(slight, "normal", 300, operators) + lessons(
        severe, "right_limp", 60 * confirms, operators, 4
    )
    taught = TEACHER.teach(sorted(given, key=lambda lesson: lesson.time_s), 0.99)
    doubt = [[1 - judge_walk(m, walk).peak for walk in slight] for m in (SHIPPED, taught.model)]
    odds = np.array(doubt) / (1 - np.array(doubt))
    assert (np.median(odds[1] / odds[0]) > 5) == goes_far
    assert alerts(taught.model, severe) >= 5


def test_a_regular_and_a_hasty_operator_weigh_little():
    reading = read(SHIPPED, borderline(0))

    def total(count, a_day):
        return weights(lessons([borderline(0)], "normal", count, a_day=a_day), [reading] * count).sum()

    assert total(100, a_day=1) < 6 and total(100, a_day=2) < 6
    assert total(50, a_day=50) > 48 and total(1000, a_day=1000) < 200


def test_no_lesson_gives_the_shipped_tables_and_the_teacher_is_not_changed_by_teaching():
    taught = TEACHER.teach(lessons(walks_of(0.6), "left_limp", 10), 0.99)
    assert model_from_dict(taught.model.to_dict()).tables() == taught.model.tables() != SHIPPED.tables()
    assert TEACHER.teach([], 0.99).model.to_dict() == shipped_model("skeleton").to_dict()


def test_a_high_threshold_of_the_sites_own_is_guarded_too():
    limps = walks_of(0.8) + walks_of(1)
    threshold = float(np.median([judge_walk(SHIPPED, walk).peak for walk in limps]))
    given = lessons(limps, "normal", 400)
    left = [
        sum(judge_walk(model, walk).peak >= threshold for walk in limps)
        for model in (Teacher(SHIPPED, rules).teach(given, 0.95).model for rules in ([], [(threshold, None)]))
    ]
    assert left[0] < 3 <= left[1]


def test_kozlow_learns_as_published():
    labelled = [(walk, "normal") for walk in walks_of(0)[:8]] + [(walk, "right_limp") for walk in walks_of(1)]
    model = train([LabelledWalk(*each, str(n)) for n, each in enumerate(labelled)], "skeleton", "kozlow")
    taught = Teacher(model).teach(lessons(walks_of(1), "normal", 12), 0.9)
    for walk in 2 * walks_of(1):
        model.learn(walk, "normal", 0.9)
    assert taught.model.tables() == model.tables()


def passers(*groups):
    return [bias.walk_level(SHIPPED, walk) for group in groups for walk in group]


def test_a_cameras_bias_is_taken_out_within_bounds_and_only_there():
    high = [borderline(n, step) for n in range(6) for step in (-6, -5, -4, -3, -2, -1, -1, 0)]
    found = bias.bias_of(SHIPPED.network, passers(high))
    taught = TEACHER.teach([], 0.99, {"door": {"skeleton": found}})
    model = without_bias(taught.model, taught.biases["door"])
    assert 0 < taught.biases["door"]["skeleton"] < found
    assert (alerts(taught.model, high), alerts(model, high)) == (6, 0)
    assert alerts(model, walks_of(1)) == alerts(SHIPPED, walks_of(1))


@pytest.mark.parametrize("limps", [0, 3, 30])
def test_true_limps_are_not_taken_for_bias(limps):
    assert bias.bias_of(SHIPPED.network, passers(2 * walks_of(0), limps * walks_of(1))) == 0


def test_a_drift_of_the_scores_is_noticed_and_chance_is_not():
    levels = np.random.default_rng(0).normal(3, 2, 500)
    steady = [bias.WalkLevel(level, -1) for level in levels]
    knocked = steady[:400] + [bias.WalkLevel(level + 2, -1) for level in levels[400:]]
    assert not any(bias.drift_of(steady[:count]) for count in range(0, 500, 10))
    assert bias.drift_of(knocked) == pytest.approx(2, abs=0.6)


@pytest.mark.parametrize("seen_as", ["skeleton", "keypoints"])
def test_the_reference_walks_are_what_the_code_makes(seen_as):
    """If not: python3 run.py retrain reference_joints."""
    walk = reference.made(stored.cycles()[0], seen_as, np.random.default_rng([0, 0]))
    assert reference_walks(walk.route)[0].slices == [
        pytest.approx(s, rel=0.02, abs=0.02) for s in walk.slices
    ]


@pytest.mark.parametrize("route", ["camera", "skeleton"])
def test_every_shipped_network_has_reference_limps_to_be_guarded_by(route):
    for part in networks(shipped_model(route)).values():
        limps = [walk.slices for walk in reference_walks(route) if walk.severity and reads(part, walk.slices)]
        assert 8 <= alerts(part, limps) <= len(limps) <= 30
