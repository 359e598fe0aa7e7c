import numpy as np
import pytest

from gaitwatch.gait.joints import Joint
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import as_bodies, crowd, follow, walk

ANKLES = {"left": Joint.AnkleLeft, "right": Joint.AnkleRight}


def knee_peak_deg(motion, side):
    hip, knee, ankle = (motion.joints[:, Joint[part + side]] for part in ("Hip", "Knee", "Ankle"))
    thigh, shank = knee - hip, ankle - knee
    return np.degrees(
        np.arctan2(np.linalg.norm(np.cross(thigh, shank), axis=1), (thigh * shank).sum(1))
    ).max()


@pytest.mark.parametrize("limp", [None, Limp("left"), Limp("right", "stiff_knee")])
def test_the_walk_is_continuous_and_its_true_events_are_true(limp):
    made = walk(library.find(Walker(limp=limp)), distance_m=3, fps=1000)
    time_s, joints = made.motion.time_s, made.motion.joints
    assert np.abs(np.diff(joints, axis=0)).max() < 0.008
    assert (joints[:, Joint.HipRight, 0] > joints[:, Joint.HipLeft, 0]).all()
    assert len(made.heel_strikes) >= 4
    for strike in made.heel_strikes[:-1]:
        frame = np.searchsorted(time_s, strike.time_s)
        foot, other = ANKLES[strike.side], ANKLES["left" if strike.side == "right" else "right"]
        assert np.ptp(joints[frame : frame + 300, foot], axis=0).max() < 1e-6
        assert np.ptp(joints[frame - 3 : frame, foot], axis=0).max() > 1e-5
        assert joints[frame - 1, other, 2] - joints[frame, foot, 2] == pytest.approx(
            strike.step_length_m, abs=1e-4
        )


def test_a_left_limp_is_a_mirrored_right_one():
    left, right = (library.find(Walker(limp=Limp(side))) for side in ("left", "right"))
    time_s = np.linspace(0.01, 2, 50)
    ours, theirs = follow(left, time_s)[1], follow(right, time_s + right.step_on("right").duration_s)[1]
    np.testing.assert_allclose(ours[:, 1:], theirs[:, 1:] * (1, -1), atol=1e-9)


def test_limps_grow_with_severity_on_the_named_side():
    painful = [library.find(Walker(limp=Limp("left", "antalgic", each))) for each in library.SEVERITIES]
    shares = [cycle.step_on("left").duration_s / cycle.duration_s for cycle in painful]
    assert (np.diff([0.5, *shares]) < 0).all()
    stiff = [
        walk(library.find(Walker(limp=Limp("left", "stiff_knee", s)))).motion for s in library.SEVERITIES
    ]
    assert (np.diff([50, *(knee_peak_deg(motion, "Left") for motion in stiff)]) < 0).all()
    assert min(knee_peak_deg(motion, "Right") for motion in stiff) > 50


def test_walkers_in_a_crowd_keep_their_tracks_and_their_distance():
    motions = [each.motion for each in crowd(library.find(Walker()), 7, seed=3)]
    frames = list(as_bodies(motions, 30))
    for track, motion in enumerate(motions, start=1):
        seen = [each.joints[each.tracks.index(track)] for each in frames if track in each.tracks]
        np.testing.assert_array_equal(seen, motion.joints)
    together = [each.joints[:, Joint.SpineBase] for each in frames if len(each.tracks) > 1]
    assert min(np.diff(np.sort(each[:, 0])).min() for each in together) > 0.9
