import json
import subprocess
import sys

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS
from gaitwatch.gait.verdicts.findings import explain
from gaitwatch.gait.verdicts.methods import (
    METHODS,
    Judge,
    LabelledWalk,
    load_model,
    model_from_dict,
    save_model,
    shipped_model,
    train,
)
from gaitwatch.gait.verdicts.methods.evaluation import (
    Outcome,
    judge_walk,
    models_without_each_subject,
    outcome_of,
    summarise,
)
from gaitwatch.gait.verdicts.methods.features import mirror
from validation import drift


def made_up(label, rng, slices=4, size=4.0):
    """A limp raises its own side's features; any other abnormality raises the sway."""
    person = rng.normal(0, 0.5)
    walk = []
    for _ in range(slices):
        left, right, sway = rng.normal(person, 1, 3) + size * np.eye(4)[GAITS.index(label), 1:]
        features = {"sway": sway, "kozlow_cadence_spm": sway, "okusa_sway": sway}
        for name in ("lift", "kozlow_knee_angle_deg", "okusa_lift"):
            features |= {f"left_{name}": left, f"right_{name}": right}
        walk.append(features)
    return walk


def population(labels=GAITS, subjects=6, seed=0, size=4.0):
    rng = np.random.default_rng(seed)
    return [LabelledWalk(made_up(g, rng, size=size), g, str(s)) for s in range(subjects) for g in labels * 3]


def trained(method, walks):
    return train(walks, METHODS[method].routes[-1], method)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_learns_left_limps_from_right_ones_and_survives_storage(tmp_path, method):
    model = trained(method, population(("normal", "right_limp", "other_abnormal")))
    save_model(tmp_path / "model.json", model)
    loaded = load_model(tmp_path / "model.json")
    assert loaded.name == model.name
    strangers = population(seed=1, subjects=3)
    assert np.mean([judge_walk(loaded, w.slices).verdict() == w.label for w in strangers]) > 0.85
    for walk in strangers[:4]:
        probabilities = judge_walk(model, walk.slices).probabilities()
        assert judge_walk(loaded, walk.slices).probabilities() == pytest.approx(probabilities, abs=1e-12)
        assert judge_walk(model, walk.mirrored().slices).probabilities() == pytest.approx(
            mirror(probabilities), abs=1e-9
        )


@pytest.mark.parametrize("method", ["dbn", "kozlow", "lda"])
def test_the_order_of_a_stored_models_keys_does_not_matter(method):
    model = trained(method, population())
    reordered = model_from_dict(json.loads(json.dumps(model.to_dict(), sort_keys=True)))
    for walk in population(seed=1, subjects=1)[:4]:
        expected = judge_walk(model, walk.slices).probabilities()
        assert judge_walk(reordered, walk.slices).probabilities() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("method", ["dbn", "kozlow", "lda"])
@pytest.mark.parametrize(
    ("known", "absent"), [("left_limp", "other_abnormal"), ("other_abnormal", "left_limp")]
)
def test_a_class_absent_from_training_is_never_named(method, known, absent):
    model = trained(method, population(("normal", known)))
    assert judge_walk(model, made_up(absent, np.random.default_rng(0))).probabilities()[absent] == 0


def test_one_walk_of_each_kind_is_enough_to_train():
    walks = population(("normal", "left_limp"), subjects=1)[:2]
    model = train(walks, "skeleton")
    assert [judge_walk(model, walk.slices).verdict() for walk in walks] == ["normal", "left_limp"]


def test_training_says_what_it_lacks():
    with pytest.raises(InputError, match="needs normal and abnormal"):
        train(population(("normal",)), "skeleton")
    with pytest.raises(InputError, match="not for camera"):
        train(population(), "camera", "kozlow")


def test_missing_features_are_no_evidence():
    model = train(population(), "skeleton")
    assert list(judge_walk(model, [{}, {"unheard_of": 3.0}]).probabilities().values()) == pytest.approx(
        model.header.prior()
    )
    no_sway = [{"left_lift": 4.0, "right_lift": 0.0}] * 4
    assert judge_walk(model, no_sway).verdict() == "left_limp"


def test_a_long_borderline_walk_stays_uncertain():
    model = train(population(size=1.5), "skeleton")
    walk = [{"left_lift": 1.0, "right_lift": 0.0, "sway": 0.0}] * 30
    assert 0.05 < judge_walk(model, walk).probabilities()["normal"] < 0.95


def test_probabilities_are_calibrated_on_strangers():
    model = train(population(subjects=15, size=1.5), "skeleton", limp_rate=0.75)
    outcomes = []
    for walk in population(subjects=30, size=1.5, seed=1):
        judge = judge_walk(model, walk.slices)
        outcomes.append(Outcome(walk.subject, walk.label, judge.verdict(), False, judge.probabilities()))
    assert summarise(outcomes)["calibration"]["expected_error"] < 0.1


def test_the_alert_waits_for_enough_slices_goes_out_once_and_holds():
    model, rng = train(population(), "skeleton"), np.random.default_rng(0)
    judge = Judge(model, min_slices=3)
    assert [judge.update(s) for s in made_up("left_limp", rng, 5)] == [False, False, True, False, False]
    assert any("lift: more on the left" in line for line in explain(judge.filter)[1])
    for features in made_up("normal", rng, 30):
        judge.update(features)
    assert judge.verdict() != "normal"


def test_a_rarer_limp_needs_more_evidence():
    judge = judge_walk(
        train(population(), "skeleton"), made_up("left_limp", np.random.default_rng(0), 1, 2.0)
    )
    odds = [1 / judge.filter.probabilities(rate)["normal"] - 1 for rate in (0.5, 0.01)]
    assert odds[0] / odds[1] == pytest.approx(99)


@pytest.mark.parametrize("method", ["dbn", "kozlow"])
def test_confirmed_labels_change_verdicts_on_both_sides_and_are_stored(method):
    model, rng = trained(method, population()), np.random.default_rng(0)
    walk = made_up("left_limp", rng, size=2.5)
    before = judge_walk(model, walk).probabilities()["normal"]
    for _ in range(30):
        model.learn(walk, "normal", 0.95)
    model.learn(made_up("normal", rng), None, 0.95)
    restored = model_from_dict(json.loads(json.dumps(model.to_dict())))
    after = judge_walk(restored, walk).probabilities()
    assert after["normal"] > max(before + 0.1, 0.5)
    assert judge_walk(restored, [*map(mirror, walk)]).probabilities() == pytest.approx(
        mirror(after), abs=1e-9
    )
    assert restored.to_dict() == model.to_dict()


def test_ten_thousand_unlabelled_limps_do_not_make_limping_normal():
    """The worst order: they begin too slight to be seen, and grow too slowly to stand out."""
    model, rng = train(population(), "skeleton"), np.random.default_rng(0)
    untaught = model.to_dict()
    for size in np.linspace(0, 4, 10_000):
        model.learn(made_up("left_limp", rng, 3, size), None, 0.9)
    assert model.to_dict()["parameters"]["network"] != untaught["parameters"]["network"]
    for walk in population(("normal", "left_limp"), subjects=3, seed=2):
        judge = judge_walk(model, walk.slices)
        assert (judge.verdict(), judge.alerted) == (walk.label, walk.label != "normal")


def test_fading_recovers_from_drift_faster_than_none():
    scores = drift.measure(walkers=12, walks_before=200)
    assert scores[0.95][3] < scores[0.99][3] < scores[1.0][3] < scores[1.0][0]


def test_no_subject_is_in_its_own_fold():
    seen = []

    def select(walks):
        seen.append({walk.subject for walk in walks})
        return ["left_lift"]

    walks = population(("normal", "other_abnormal"), subjects=3)
    models = dict(models_without_each_subject(walks, "skeleton", "lda", select))
    outcomes = [outcome_of(models[walk.subject], walk) for walk in walks]
    assert seen == [{"1", "2"}, {"0", "2"}, {"0", "1"}]
    assert summarise(outcomes)["accuracy"] < 0.8  # the sway, which tells these two apart, was not selected


def test_the_summary_counts_undetermined_as_wrong():
    pairs = [
        ("normal", "normal"),
        ("normal", "undetermined"),
        ("left_limp", "right_limp"),
        ("left_limp", "left_limp"),
    ]
    report = summarise(
        [Outcome(str(i), label, verdict, False, None) for i, (label, verdict) in enumerate(pairs)]
    )
    keys = ("accuracy", "binary_accuracy", "sensitivity", "specificity", "undetermined")
    assert [report[key] for key in keys] == [0.5, 0.75, 1.0, 0.5, 0.25]
    assert report["confusion"]["left_limp"]["right_limp"] == 1
    assert report["accuracy_interval"][0] < 0.2 < 0.8 < report["accuracy_interval"][1]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda model: model.pop("format"), "not a gaitwatch model"),
        (lambda model: model.update(format=99), "format 99"),
        (lambda model: model["parameters"].pop("network"), "damaged"),
        (lambda model: model["parameters"]["reader"]["levels"].pop(), "damaged"),
        (lambda model: model["parameters"]["reader"]["scorer"]["weights"]["kind"].pop(), "damaged"),
        (
            lambda model: model["parameters"]["network"]["tables"]["side"]["probabilities"][0].__setitem__(
                0, 5
            ),
            "damaged",
        ),
    ],
)
def test_a_bad_model_file_is_named(tmp_path, spoil, cause):
    stored = shipped_model("skeleton").to_dict()
    spoil(stored)
    (tmp_path / "bad.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=rf"bad\.json.*{cause}"):
        load_model(tmp_path / "bad.json")


def test_a_live_process_imports_nothing_heavy():
    code = (
        "import sys, gaitwatch.gait.walks.skeletons, gaitwatch.gait.verdicts.methods as methods;"
        "methods.shipped_model('skeleton').start().update({});"
        "print(*{'pgmpy', 'sklearn', 'scipy', 'numba', 'pandas'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "\n"
    )
