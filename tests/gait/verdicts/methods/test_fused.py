import json

import pytest

from gaitwatch.gait.verdicts.methods import (
    LabelledWalk,
    load_model,
    model_from_dict,
    shipped_model,
    train,
    with_shipped_parts,
)
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.verdicts.methods.features import mirror
from gaitwatch.judge.analysis import gather_evidence
from tests.harness.keypoints import seen
from tests.harness.site import CLIPS, ROOT
from validation.motions import slices_of


@pytest.fixture(scope="module")
def slices():
    outline = {
        name: [s for e in gather_evidence(CLIPS / f"{name}.mp4") for s in e.slices]
        for name in ("normal", "left_limp")
    }
    return outline, {"normal": slices_of(seen()), "left_limp": slices_of(seen("left"))}


def abnormal(model, slices):
    return 1 - judge_walk(model, slices).probabilities()["normal"]


def test_one_modality_alone_is_heard_as_by_its_own_model(slices):
    fused = shipped_model("camera")
    for model, walks in zip((fused.outline, fused.joints), slices, strict=True):
        assert [abnormal(fused, walk) for walk in walks.values()] == [
            abnormal(model, walk) for walk in walks.values()
        ]


def test_the_outline_leans_on_the_joints_verdict_and_cannot_overrule_a_clear_one(slices):
    (outline, joints), fused = slices, shipped_model("camera")
    for gait, other in (("normal", "left_limp"), ("left_limp", "normal")):
        assert judge_walk(fused, joints[gait] + outline[other]).verdict() == gait
        limping, alone, normal = (
            abnormal(fused, joints[gait] + more) for more in (outline["left_limp"], [], outline["normal"])
        )
        assert limping > alone > normal
    assert abnormal(fused, outline["normal"] + joints["normal"]) < 0.2


def test_the_model_for_joints_respects_the_mirror(slices):
    fused, walk = shipped_model("camera"), slices[1]["left_limp"]
    left, right = (judge_walk(fused, each).probabilities() for each in (walk, list(map(mirror, walk))))
    assert (left["normal"], left["left_limp"]) == pytest.approx((right["normal"], right["right_limp"]))


def test_each_modality_learns_from_its_own_slices_and_is_stored(slices):
    fused, before = shipped_model("camera"), shipped_model("camera").tables()
    for part in (fused.outline, fused.joints):
        part.learn(slices[1]["left_limp"], "normal", 0.99)
    after = model_from_dict(json.loads(json.dumps(fused.to_dict()))).tables()
    changed = {name for name in before if before[name] != after[name]}
    assert changed and all(name.startswith("joints_") for name in changed)


def test_a_model_of_one_modality_gets_the_shipped_one_for_the_other(slices):
    old = with_shipped_parts(load_model(ROOT / "tests/formats/1/model.json"))
    assert judge_walk(old, slices[1]["left_limp"]).verdict() == "left_limp"
    walks = [
        LabelledWalk(slices_of(seen(side, seed=seed)), label, str(seed))
        for seed in range(3)
        for side, label in ((None, "normal"), ("left", "left_limp"))
    ]
    own = model_from_dict(json.loads(json.dumps(train(walks, "camera").to_dict())))
    assert judge_walk(own, slices_of(seen("right", seed=9))).verdict() == "right_limp"
    assert judge_walk(own, slices[0]["left_limp"]).filter.slices == 0
    assert judge_walk(with_shipped_parts(own), slices[0]["left_limp"]).alerted


def test_a_chosen_threshold_holds_for_the_joints_of_that_model_alone():
    usual = shipped_model("camera").joints.alert_threshold
    chosen = model_from_dict(shipped_model("camera").outline.to_dict() | {"alert_threshold": 0.123})
    assert with_shipped_parts(chosen).joints.alert_threshold == 0.123
    assert shipped_model("camera").joints.alert_threshold == usual


def test_what_one_copy_of_a_shipped_model_learns_reaches_no_other(slices):
    before, learner = shipped_model("camera").to_dict(), shipped_model("camera")
    for part, own in zip((learner.outline, learner.joints), slices, strict=True):
        part.learn(own["left_limp"], "normal", 0.9)
    assert learner.to_dict() != before == shipped_model("camera").to_dict()
