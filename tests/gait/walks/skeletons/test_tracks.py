from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, OPPOSITE, Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.samples import Bodies
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.verdicts.methods.features import mirror
from gaitwatch.gait.walks.joints.resampling import resample
from gaitwatch.gait.walks.skeletons import SkeletonTracks
from validation.motions import evidence_of

MODEL = shipped_model("skeleton")
SIDES = [None, "left", "right"]


def slices(motion):
    return [features for evidence in evidence_of(motion) for features in evidence.slices]


def endings(motion):
    return [evidence for evidence in evidence_of(motion) if evidence.finished]


def assert_verdict(motion, side):
    judge = judge_walk(MODEL, slices(motion))
    assert (judge.verdict(), judge.alerted) == (f"{side}_limp" if side else "normal", side is not None)


def changed(motion, joints):
    return Motion(motion.time_s, joints)


@pytest.mark.parametrize("side", SIDES)
def test_measures_match_the_simulators_truth(simulated, side):
    made = simulated(side)
    (ending,) = endings(made.motion)
    measures = ending.measures
    assert ending.direction == "toward"
    assert measures["speed_mps"] == pytest.approx(1.0, abs=0.03)
    assert abs(measures["steps"] - len(made.heel_strikes)) <= 1
    for leg in ("left", "right"):
        before, strike = next(pair for pair in pairwise(made.heel_strikes) if pair[1].side == leg)
        assert measures[f"{leg}_step_length_m"] == pytest.approx(strike.step_length_m, abs=0.05)
        assert measures[f"{leg}_step_time_s"] == pytest.approx(strike.time_s - before.time_s, abs=0.07)
    stride_s = made.heel_strikes[2].time_s - made.heel_strikes[0].time_s
    assert measures["cadence_spm"] == pytest.approx(120 / stride_s, abs=1.5)


def test_the_sore_leg_stands_for_less_time(simulated):
    measures = endings(simulated("left").motion)[0].measures
    assert measures["left_stance_time_s"] < measures["right_stance_time_s"] - 0.05


def test_a_slice_comes_soon_after_its_heel_strike(simulated):
    motion, walks, lags = simulated().motion, SkeletonTracks(), []
    for time_s, joints in zip(motion.time_s, motion.joints, strict=True):
        lags += [time_s - evidence.end_s for evidence in walks.push(Bodies(time_s, [7], joints[None]))]
    assert len(lags) >= 5
    assert max(lags) < 0.55


@given(st.sampled_from(SIDES), st.integers(0, 1000))
def test_a_mirror_swaps_left_and_right_exactly(simulated, side, seed):
    motion = simulated(side, noise_m=0.01, seed=seed, distance_m=3.0).motion
    walk, image = slices(motion), slices(motion.mirrored())
    assert len(walk) == len(image) > 0
    for features, other in zip(walk, image, strict=True):
        assert mirror(features) == pytest.approx(other, abs=1e-9)
    expected = mirror(judge_walk(MODEL, walk).probabilities())
    assert judge_walk(MODEL, image).probabilities() == pytest.approx(expected, abs=1e-9)


@given(
    st.sampled_from(SIDES),
    st.tuples(st.floats(-180, 180), st.floats(-30, 30), st.floats(-10, 10)),
    st.tuples(*[st.floats(-20, 20)] * 3),
    st.floats(15, 60),
)
def test_turning_shifting_and_resampling_keep_the_verdict(simulated, side, angles, shift, fps):
    motion = simulated(side, noise_m=0.005).motion
    joints = motion.joints @ Rotation.from_euler("yxz", angles, degrees=True).as_matrix().T + shift
    time_s = np.arange(0, motion.time_s[-1], 1 / fps)
    assert_verdict(Motion(time_s + 1000, resample(motion.time_s, joints, time_s)), side)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("place", ["treadmill", "hip_centred"])
def test_walking_in_place(simulated, side, place):
    motion = simulated(side, noise_m=0.005).motion
    belt = motion.time_s[:, None, None] * np.array([0, 0, -1.0])
    origin = belt if place == "treadmill" else motion.joints[:, HIPS].mean(axis=1, keepdims=True)
    still = changed(motion, motion.joints - origin)
    (ending,) = endings(still)
    assert ending.direction == "in_place"
    assert ending.measures["speed_mps"] == pytest.approx(1.0, abs=0.2)
    assert_verdict(still, side)


def spoil(joints, fault):
    joints, rng = joints.copy(), np.random.default_rng(0)
    some = rng.random(len(joints)) < 0.1
    if fault == "jitter":
        joints += rng.normal(0, 0.015, joints.shape)
    elif fault == "lost joints":
        joints[rng.random(joints.shape[:2]) < 0.08] = np.nan
    elif fault == "no upper body":
        joints[:, [joint for joint in Joint if joint not in HIPS + KNEES + ANKLES]] = np.nan
    elif fault == "swapped legs":
        some[40:55] = True
        for pair in (KNEES, ANKLES, FEET):
            joints[np.ix_(some, pair)] = joints[np.ix_(some, pair[::-1])]
    elif fault == "seen from behind":
        joints = joints[:, OPPOSITE]
    elif fault == "absurd frames":
        joints[some] = rng.normal(0, 50, joints[some].shape)
        joints[-3:] = np.inf
    return joints


@pytest.mark.parametrize("side", [None, "left"])
@pytest.mark.parametrize(
    "fault", ["jitter", "lost joints", "no upper body", "swapped legs", "seen from behind", "absurd frames"]
)
def test_sensor_faults_keep_the_verdict(simulated, side, fault):
    motion = simulated(side).motion
    spoilt = changed(motion, spoil(motion.joints, fault))
    assert len(endings(spoilt)) == 1
    assert_verdict(spoilt, side)


def test_a_slow_even_walker_is_normal(simulated):
    motion = simulated(speed_mps=0.6, distance_m=3.0).motion
    assert_verdict(Motion(motion.time_s * 1.3, motion.joints), None)


def test_too_many_missing_frames_leave_a_walk_undetermined(simulated):
    motion = simulated("left").motion
    kept = motion.time_s % 1.0 < 0.45
    news = evidence_of(Motion(motion.time_s[kept], motion.joints[kept]))
    assert news
    assert all(evidence.reason and not evidence.slices for evidence in news)


def test_legs_that_the_sensor_only_guessed_are_not_judged(simulated):
    motion, walks = simulated("left").motion, SkeletonTracks()
    guessed = np.ones((1, len(Joint)), bool)
    news = [
        e
        for t, j in zip(motion.time_s, motion.joints, strict=True)
        for e in walks.push(Bodies(t, [1], j[None], guessed))
    ]
    assert [evidence.reason for evidence in news + walks.flush()] == ["occluded"]


def test_standing_is_no_walk(simulated):
    joints = simulated().motion.joints[0] + np.random.default_rng(0).normal(0, 0.01, (200, len(Joint), 3))
    assert evidence_of(Motion(np.arange(200) / 30, joints)) == []


def test_there_and_back_is_two_walks(simulated):
    motion = simulated("left").motion
    back = motion.joints * (-1, 1, -1)
    back += (motion.joints[-1, 0] - back[0, 0]) * (1, 0, 1)
    both = Motion(np.arange(2 * len(back)) / 30, np.concatenate([motion.joints, back]))
    news = evidence_of(both)
    assert [e.direction for e in news if e.finished] == ["toward", "away"]
    for number in {e.walk for e in news}:
        walk = [features for e in news if e.walk == number for features in e.slices]
        assert judge_walk(MODEL, walk).verdict() == "left_limp"


def test_two_people_are_kept_apart_and_end_when_they_leave(simulated):
    one, other = simulated().motion, simulated("right", side_m=1.0).motion
    walks, news = SkeletonTracks(), []
    for time_s, *joints in zip(one.time_s, one.joints, other.joints, strict=False):
        news += walks.push(Bodies(time_s, [4, 9], np.array(joints)))
    news += walks.push(Bodies(time_s + 2, [], np.empty((0, len(Joint), 3))))
    assert sorted(e.track for e in news if e.finished) == [4, 9]
    verdicts = [
        judge_walk(MODEL, [s for e in news if e.track == t for s in e.slices]).verdict() for t in (4, 9)
    ]
    assert verdicts == ["normal", "right_limp"]
    assert walks.flush() == []


def test_a_long_walk_keeps_only_its_latest_signals(simulated):
    (ending,) = endings(simulated(distance_m=30.0).motion)
    time_s = ending.signals["time_s"]
    assert len(time_s) <= 600 < ending.end_s * 30
    assert (np.diff(time_s) > 0).all()
    assert len(ending.signals["right_knee_flexion"]) == len(time_s)
    assert all(time_s[0] - 0.05 <= start < end <= time_s[-1] + 0.05 for start, end in ending.strides_s)
