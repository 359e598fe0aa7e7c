import numpy as np
import pytest

from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.methods import Judge, shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.walks.movement.features import GAIT_FEATURES, SEEN_SHARE
from gaitwatch.gait.walks.movement.network import shipped_network
from tests.harness.keypoints import SLIGHT, cycle, records, seen
from validation.pose_errors import seen_from
from validation.retrain.movement import deviations
from validation.retrain.movement.kinematics import kinematics_of

MODEL = shipped_model("camera")


def windows(*odds, count=6, seen_share=1.0):
    """`odds` are for normal, left, right and other."""
    logs = np.log(np.array(odds) / sum(odds)).tolist()
    return count * [dict(zip(GAIT_FEATURES, logs, strict=True)) | {SEEN_SHARE: seen_share}]


def test_the_shipped_tables_were_fitted_to_the_shipped_network():
    assert MODEL.joints.reader.network == shipped_network().digest


def test_doubtful_or_thin_evidence_is_no_limp():
    assert judge_walk(MODEL, windows(1, 1, 0.1, 0.1, count=40)).verdict() == "normal"
    assert judge_walk(MODEL, windows(1, 30, 0.1, 0.1, count=1, seen_share=0.5)).verdict() == "normal"
    assert judge_walk(MODEL, windows(1, 30, 0.1, 0.1)).verdict() == "left_limp"


def test_a_side_is_named_only_when_it_is_likely():
    unsure = judge_walk(MODEL, windows(1, 105, 100, 1))
    assert unsure.alerted and unsure.verdict() == "other_abnormal"


def test_a_side_that_was_named_on_the_way_there_is_kept():
    judge = Judge(MODEL)
    judge.earlier_side = "right_limp"
    for features in windows(1, 200, 1, 1):
        judge.update(features)
    assert judge.verdict() == "right_limp" == max(judge.probabilities(), key=judge.probabilities().get)


@pytest.mark.parametrize(
    ("kind", "heading_deg", "gait"),
    [
        ("short_swing", 90, "left_limp"),
        ("stiff_knee", 270, "left_limp"),
        ("circumduction", 0, "left_limp"),
        ("crouch", 90, "other_abnormal"),
        ("waddle", 180, "other_abnormal"),
    ],
)
def test_gaits_with_even_timing_alert_and_no_reason_quotes_a_usual_figure(kind, heading_deg, gait):
    rng, altered = np.random.default_rng(0), kinematics_of(walk(cycle(), 5.0).motion)
    deviations.apply(altered, [kind], (1.0, 1.0), rng)
    [record] = records(seen_from(altered.motion(), heading_deg, rng, SLIGHT).frames())
    assert (record["gait"], record["alert"]) == (gait, True)
    assert any("looks most like" in sentence for sentence in record["evidence"])
    assert not [each for each in record["findings"] if each["usual"][0] <= each["value"] <= each["usual"][1]]


@pytest.mark.parametrize("side", [None, "left"])
def test_seven_uneven_frames_a_second_are_enough(side):
    motion = seen(side, fps=60)
    kept = np.cumsum(np.random.default_rng(0).integers(6, 12, 100))
    kept = kept[kept < len(motion.time_s)]
    [record] = records(Motion2D(motion.time_s[kept], motion.points[kept]).frames())
    assert record["gait"] == ("left_limp" if side else "normal")


def test_a_spell_of_bad_tracking_does_not_outvote_a_long_normal_walk():
    assert not judge_walk(MODEL, windows(10, 1, 1, 0.1, count=30) + windows(1, 100, 1, 1, count=3)).alerted
