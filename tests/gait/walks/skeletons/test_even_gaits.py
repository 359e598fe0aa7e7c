"""The shipped model on walks that are unusual on both sides alike."""

import numpy as np
import pytest

import gaitwatch
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.joints import ANKLES, HIPS, KNEES
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.verdicts.findings.features import raising_abnormality
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from validation.motions import evidence_of


def judged(motion):
    slices = [features for evidence in evidence_of(motion) for features in evidence.slices]
    assert len(slices) >= 2
    return judge_walk(shipped_model("skeleton"), slices)


def test_a_crouch_is_abnormal_and_no_limp(simulated):
    motion = simulated().motion
    joints = motion.joints.copy()
    joints[:, KNEES, 2] -= 0.17
    joints[:, KNEES, 1] += 0.04
    joints[:, ANKLES, 1] += 0.08
    judge = judged(Motion(motion.time_s, joints))
    assert (judge.verdict(), judge.alerted) == ("other_abnormal", True)
    words = raising_abnormality(judge.filter.model.reader, judge.filter.features.means())
    assert any("knee bend" in line for line in words[:3])


@pytest.mark.parametrize(("size", "tempo"), [(0.6, 1 / np.sqrt(0.6)), (1.0, 0.55)])
def test_a_child_and_a_slow_walker_are_normal(simulated, size, tempo):
    motion = simulated().motion
    hips = motion.joints[0, HIPS].mean(axis=0)
    judge = judged(Motion(motion.time_s / tempo, hips + (motion.joints - hips) * size))
    assert (judge.verdict(), judge.alerted) == ("normal", False)


def test_patients_and_crouches_of_other_labs(real_data):
    noticed = []
    for file in read_labels(real_data / "formats" / "labels.csv"):
        if not file.label:
            continue
        walks = [walk for walk in gaitwatch.analyze(file.path) if not walk["reason"]]
        gaits = {walk["gait"] for walk in walks}
        if file.label == "normal":
            assert gaits == {"normal"}, file.path.name
            assert not any(walk["alert"] for walk in walks), file.path.name
            continue
        noticed.append(bool(gaits) and "normal" not in gaits)
        if file.columns["condition"] == "crouch":
            assert not gaits & {"left_limp", "right_limp"}, file.path.name
    assert np.mean(noticed) >= 5 / 6
