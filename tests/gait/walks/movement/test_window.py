import numpy as np
import pytest

from gaitwatch.gait.walks.movement.network import shipped_network
from gaitwatch.gait.walks.movement.slices import Windows
from gaitwatch.gait.walks.movement.window import ANKLE, FRAMES, JOINTS, frames_seen, mirrored, window_of
from tests.harness.keypoints import seen


def walker(side=None, heading_deg=90, fps=15):
    motion = seen(side, heading_deg, fps=fps)
    return motion.time_s, motion.points[:, 0, JOINTS].copy()


def test_place_size_roll_and_a_panning_camera_leave_a_window_as_it_was():
    time_s, points = walker()
    moved, (cos, sin) = points.copy(), (np.cos(0.3), np.sin(0.3))
    moved[..., :2] = 0.3 * points[..., :2] @ [[cos, sin], [-sin, cos]] + 500
    moved[..., 0] += 40 * time_s[:, None]
    np.testing.assert_allclose(window_of(time_s, moved, 3.0), window_of(time_s, points, 3.0), atol=0.005)


def test_a_lost_frame_is_bridged_and_a_long_loss_is_marked():
    time_s, points = walker()
    points[20, ANKLE], points[30:38, ANKLE.start, 2] = np.nan, 0.05
    window = window_of(time_s[:FRAMES], points[:FRAMES], time_s[FRAMES - 1])
    assert window[20, ANKLE, 2].all() and not window[30:38, ANKLE.start].any()
    assert frames_seen(window)[1:].all()


@pytest.mark.parametrize("spoilt", [np.nan, np.inf, 0.0])
def test_no_body_gives_no_window(spoilt):
    time_s, points = walker()
    points[..., :2] = spoilt
    assert window_of(time_s, points, 3.0) is None


def test_a_mirror_turns_the_networks_left_into_its_right():
    window = window_of(*walker("left"), 3.0)[None]
    plain, image = (shipped_network().read(each)[0] for each in (window, mirrored(window)))
    assert plain[:4].argmax() == 1
    np.testing.assert_allclose(image[[0, 2, 1, 3, 4]], plain[:5], atol=1e-4)


def test_someone_who_stands_cannot_be_told_and_someone_who_walks_can():
    time_s, points = walker()
    standing = points[:1] + np.random.default_rng(0).normal(0, 1.5, points.shape) * (1, 1, 0)
    for frames, read in ((points, True), (standing, False)):
        windows = Windows()
        assert any(map(windows.read, time_s, frames)) == read
