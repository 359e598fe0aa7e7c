import re

import numpy as np
import pytest

from gaitwatch.cli import main
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.walks.cycles import PERCENT, gait_cycles, heel_strikes
from tests.harness import lab_files as lab
from tests.harness.site import ROOT


def page_of(path, tmp_path, *flags):
    assert main(["analyze", str(path), "--report", str(tmp_path / "pages"), *flags]) == 0
    [page] = (tmp_path / "pages").iterdir()
    return page.read_text(encoding="utf-8")


def test_a_page_has_curves_band_steps_and_measures_and_needs_no_other_file(tmp_path):
    page = page_of(lab.write_c3d(tmp_path / "a&b.c3d", lab.markers()), tmp_path)
    assert "Alert: Left limp" in page and "a&amp;b.c3d" in page
    assert all(f'id="{part}-knee_flexion"' in page for part in ("band", "left", "right"))
    cadence = re.search(r"Cadence \(steps/min\)</th><td>([\d.]+)", page)[1]
    assert float(cadence) == pytest.approx(120 / lab.CYCLE.duration_s, abs=1)
    strikes = re.search(r"Left</b> heel strikes: ([\d., ]+) s", page)[1].split(",")
    assert np.diff(np.array(strikes, float)).mean() == pytest.approx(lab.CYCLE.duration_s, abs=0.02)
    assert not re.search(r'<script|(src|href)="(?!#|data:)', page)


def test_video_gets_a_page_too(tmp_path):
    page = page_of(ROOT / "replay_data/right_limp.mp4", tmp_path)
    assert "Alert: Right limp" in page and 'id="band-' in page and "heel strikes" in page


def test_a_walk_that_cannot_be_judged_gets_its_reason(tmp_path):
    joints = lab.JOINTS.copy()
    joints[np.arange(lab.FRAMES) % 34 > 10, Joint.KneeLeft] = np.nan
    page = page_of(lab.write_c3d(tmp_path / "walk.c3d", lab.markers(joints=joints)), tmp_path)
    assert "Not judged: too many missing frames" in page and "<svg" not in page


def test_each_side_is_cut_at_its_own_heel_strikes():
    time_s = np.arange(0, 3, 0.01)
    signals = {
        "time_s": time_s,
        "left_knee": np.cos(2 * np.pi * time_s),
        "right_knee": -np.cos(2 * np.pi * time_s),
    }
    strikes = {"left": [0.0, 1.0, 2.0], "right": [0.5, 1.5]}
    walk = Evidence(
        "skeleton", 1, 1, 0, 3, "toward", {}, signals=signals, strides_s=[[0.5, 1.5]], heel_strikes_s=strikes
    )
    cycles = gait_cycles(walk)["knee"]
    assert (len(cycles["left"]), len(cycles["right"])) == (2, 1)
    assert np.allclose(np.vstack(list(cycles.values())), np.cos(2 * np.pi * PERCENT / 100), atol=0.01)


def test_an_outlines_strides_share_their_ends_and_its_left_strikes_follow_the_step_times():
    measures = {"left_step_time_s": 0.4, "right_step_time_s": 0.6}
    walk = Evidence("camera", 1, 1, 0, 3, "toward", measures, strides_s=[[1.0, 1.99], [2.0, 3.0]])
    assert heel_strikes(walk) == {"left": pytest.approx([1.396, 2.4]), "right": [1.0, 2.0, 3.0]}


def test_keypoints_get_the_angles_that_their_view_shows_and_their_heel_strikes(tmp_path):
    page = page_of(lab.saved(tmp_path / "poses.json", lab.alphapose()), tmp_path, "--fps", "50")
    assert 'id="left-knee_flexion"' in page and "hip_abduction" not in page
    found = re.search(r"Left</b> heel strikes: ([\d., ]+) s", page)[1].split(",")
    true = [strike.time_s for strike in lab.WALK.heel_strikes if strike.side == "left"]
    assert np.array(found, float) == pytest.approx(true, abs=0.04)
