"""What the user says of a file: its turn and its speed."""

import cv2
import numpy as np
import pytest

from gaitwatch.gait.camera import WATCHING, CameraSettings, Flag, Scene
from gaitwatch.gait.files.tables import write_skeleton
from gaitwatch.gait.motion import Motion
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.recording import SampleWriter, write_recording
from gaitwatch.nodes.contract.settings import SourceSettings
from tests.harness.cameras import encoded
from tests.harness.lab_files import JOINTS, SIZE, alphapose, saved
from tests.nodes.acquire.test_devices import SCENE, assert_shows_the_scene, write


def read(path, **settings):
    return list(read_source(SourceSettings(name="a", url=str(path), doze=False, **settings)))


@pytest.mark.parametrize("degrees", [90, 180, 270, -90])
def test_a_quarter_turn_is_undone(tmp_path, degrees):
    stored = np.rot90(SCENE, degrees // 90)
    cv2.imwrite(str(tmp_path / "1.png"), stored)
    for path in (tmp_path, write(tmp_path / "a.mp4", stored)):
        assert_shows_the_scene(read(path, rotate_deg=degrees)[0])


def test_a_slant_is_undone(tmp_path):
    stored = cv2.warpAffine(SCENE, cv2.getRotationMatrix2D((319.5, 239.5), 20, 1), (640, 480))
    luma = read(write(tmp_path / "a.mp4", stored), rotate_deg=20)[0].planes()[0]
    expected = 16 + cv2.resize(SCENE, luma.shape[::-1]) * (219 / 255)
    assert np.abs(luma - expected)[40:-40, 60:-60].mean() < 2


@pytest.mark.parametrize("name", ["a.mkv", "a.csv"])
def test_fps_is_said_to_be_unused_and_slow_motion_sets_the_speed(tmp_path, caplog, name):
    (tmp_path / "a.mkv").write_bytes(encoded("matroska"))
    write_skeleton(tmp_path / "a.csv", Motion(np.arange(len(JOINTS)) / 25, JOINTS))
    assert read(tmp_path / name, slow_motion=4)[20].time_s == pytest.approx(0.2)
    assert read(tmp_path / name, fps=25) and not caplog.text
    assert read(tmp_path / name, fps=100)[20].time_s == pytest.approx(0.8)
    assert "fps is not used" in caplog.text and "--slow-motion 4," in caplog.text


def test_zones_that_cannot_be_applied_are_named(tmp_path, caplog):
    zone = [[(0, 0), (1, 0), (1, 1)]]
    write_skeleton(tmp_path / "a.csv", Motion(np.arange(len(JOINTS)) / 25, JOINTS))
    nobody = Scene(
        0.0,
        320,
        240,
        WATCHING,
        np.empty((0, 5), np.int32),
        np.empty(0, np.uint8),
        np.empty((0, 12), np.float32),
    )
    with SampleWriter(tmp_path / "a.mcap", {"a": CameraSettings(watch=zone)}) as writer:
        writer.write("a", "session", 1e9, nobody)
    assert read(tmp_path / "a.csv") and read(tmp_path / "a.mcap", watch=zone) and not caplog.text
    assert len(read(tmp_path / "a.csv", watch=zone)) == len(JOINTS)
    assert caplog.text.count("watch cannot be applied, since skeletons") == 1
    assert read(tmp_path / "a.mcap", min_contrast=20)
    assert "a: watch and min_contrast cannot be applied, since its outlines" in caplog.text


LEFT_HALF = [[(0, 0), (0.5, 0), (0.5, 1), (0, 1)]]


@pytest.mark.parametrize(("key", "kept"), [("watch", 1), ("ignore", 2)])
def test_zones_are_applied_to_recorded_outlines_and_to_keypoints(tmp_path, caplog, key, kept):
    boxes = np.array([[1, 40, 50, 70, 200], [2, 240, 50, 270, 200]], np.int32)
    write_recording(
        tmp_path / "a.mcap",
        [Scene(0.0, 320, 240, WATCHING, boxes, np.zeros(2, np.uint8), np.zeros((2, 12), np.float32))],
    )
    scene = read(tmp_path / "a.mcap", **{key: LEFT_HALF})[-1]
    assert scene.boxes[scene.flags != Flag.UNWATCHED, 0].tolist() == [kept]
    path = saved(tmp_path / "a.json", alphapose())
    frames = read(path, fps=50, picture_size=SIZE, **{key: LEFT_HALF})
    assert (frames[0].tracks, frames[-1].tracks) == (
        ([1], []) if kept == 1 else ([], [1])
    ) and not caplog.text
    assert read(path, fps=50, **{key: LEFT_HALF}) and "set picture_size" in caplog.text
