import av
import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render import Camera, film, place, random_take, shoot
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk

SMALL = Camera(width=120, height=160, fps=10)


@pytest.fixture(scope="module")
def motion():
    return walk(library.find(Walker(speed_mps=1.2)), distance_m=3).motion


@pytest.mark.parametrize(("heading_deg", "sign"), [(0, 1), (180, -1)])
def test_the_walkers_left_is_on_the_pictures_right_when_facing_the_camera(motion, heading_deg, sign):
    columns = SMALL.project(place(motion, heading_deg=heading_deg).joints)[0][..., 0]
    assert (sign * (columns[:, Joint.HipLeft] - columns[:, Joint.HipRight]) > 0).all()


def test_placing_undoes_a_sensors_tilt_and_position(motion):
    cos, sin = np.cos(0.2), np.sin(0.2)
    tilted = motion.joints @ np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]]) + (2, -1, 5)
    assert place(Motion(motion.time_s, tilted)).joints == pytest.approx(
        place(motion).joints, abs=0.01, nan_ok=True
    )


def test_wild_and_missing_frames_are_not_filmed(motion):
    joints = motion.joints.copy()
    joints[20:22], joints[-3:, Joint.Head] = np.nan, 40.0
    placed = place(Motion(motion.time_s, joints))
    assert len(placed.time_s) == len(motion.time_s) - 3
    assert np.ptp(placed.joints[:, Joint.Head, 1]) < 0.15


def test_a_skeleton_without_legs_is_refused(motion):
    joints = motion.joints.copy()
    joints[:, Joint.AnkleLeft] = np.nan
    with pytest.raises(InputError, match="whole skeleton"):
        place(Motion(motion.time_s, joints))


@pytest.mark.parametrize("seed", range(5))
def test_a_random_take_keeps_the_whole_walker_in_view(motion, seed):
    take = random_take(motion, np.random.default_rng(seed), away=seed % 2 == 1)
    rows = take.camera.project(take.motion.joints)[0][..., 1]
    assert 0 < np.nanmin(rows) < np.nanmax(rows) < take.camera.height


def test_a_film_is_repeatable_h264_marked_as_synthetic(motion, tmp_path):
    for name in ("a.mp4", "b.mp4"):
        film([place(motion)], tmp_path / name, SMALL)
    assert (tmp_path / "a.mp4").read_bytes() == (tmp_path / "b.mp4").read_bytes()
    with av.open(str(tmp_path / "a.mp4")) as container:
        assert container.metadata["comment"].startswith("Synthetic")
        assert container.streams.video[0].codec.name == "h264"
        assert len(list(container.decode(video=0))) == len(list(shoot([place(motion)], SMALL)))


def test_a_path_that_cannot_be_written_is_one_clear_error(motion, tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        film([place(motion)], tmp_path / "missing" / "a.mp4", SMALL)
