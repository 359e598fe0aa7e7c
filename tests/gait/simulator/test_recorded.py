import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.recorded import low_pass, recorded_profile, stationary_phases
from gaitwatch.gait.simulator.variables import simulated_profile
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.simulator.warping import mean_stride
from validation.motions import read_skeleton

CYCLE = library.find(Walker())


def test_the_filter_halves_10_hz_and_delays_nothing():
    time_s = np.arange(600) / 120
    for hz, gain in ((1, 1.0), (10, 0.5), (40, 0.0)):
        joints = np.sin(2 * np.pi * hz * time_s)[:, None, None] * np.ones((25, 3))
        np.testing.assert_allclose(
            low_pass(Motion(time_s, joints)).joints[60:-60], gain * joints[60:-60], atol=0.01
        )


@pytest.mark.parametrize(("fps", "noise_m"), [(60, 0.0), (30, 0.005), (15, 0.0)])
def test_step_events_fall_where_the_foot_stops_being_flat(fps, noise_m):
    made = walk(CYCLE, distance_m=10, fps=fps, noise_m=noise_m)
    smooth = low_pass(made.motion)
    found_s = smooth.time_s[stationary_phases(smooth, "left")[:, 1]]
    true_s = [strike.time_s for strike in made.heel_strikes if strike.side == "right"]
    assert len(found_s) >= len(true_s) - 1
    assert np.abs(np.subtract.outer(found_s, true_s)).min(axis=1).max() < 0.12


@pytest.mark.parametrize("treadmill", [False, True])
def test_a_recording_gives_back_the_simulators_figures(treadmill):
    motion, true = walk(CYCLE, fps=60).motion, simulated_profile(CYCLE)
    belt_m = np.outer(motion.time_s, (0, 0, CYCLE.walker.speed_mps * treadmill))
    found = recorded_profile(Motion(motion.time_s, motion.joints + belt_m[:, None]))
    for name in ("step_length_m", "step_width_m", "cadence_spm", "shoulder_arc_deg"):
        assert found.figures[name] == pytest.approx(true.figures[name], rel=0.03)
    for name in ("shoulder_flexion_deg", "com_lateral_m"):
        assert np.corrcoef(found.curves[name], true.curves[name])[0, 1] > 0.9


def test_a_skeleton_without_arms_still_gives_its_steps():
    motion = walk(CYCLE).motion
    motion.joints[:, Joint.ShoulderLeft : Joint.HandRight + 1] = np.nan
    figures = recorded_profile(motion).figures
    assert "shoulder_arc_deg" not in figures and np.isfinite(list(figures.values())).all()


def test_standing_still_is_an_error():
    with pytest.raises(InputError, match="no whole stride"):
        recorded_profile(Motion(np.arange(90) / 30, walk(CYCLE).motion.joints[[0] * 90]))


def test_warping_keeps_a_peak_that_a_plain_mean_flattens():
    strides = np.exp(-(((np.arange(100) - np.arange(44, 57, 3)[:, None]) / 3) ** 2))[..., None]
    assert strides.mean(axis=0).max() < 0.5
    assert mean_stride(strides).max() > 0.95


def test_real_walks_give_human_figures(real_data):
    for file in read_labels(real_data / "skeleton/cmu/labels.csv"):
        figures = recorded_profile(read_skeleton(file.path)).figures
        assert 70 < figures["cadence_spm"] < 130 and 0.45 < figures["step_length_m"] < 0.9, file.path
