import json

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.files.tables import SkeletonLayout
from gaitwatch.gait.joints import Joint
from tests.harness import lab_files as lab

POSES = lab.poses(17)
ONCOMING = lab.PIXELS[::-1] * 0.8 + (150, 60)


def assert_walker(motion, person=0, pixels=lab.PIXELS):
    assert np.allclose(motion.time_s, np.arange(len(pixels)) / lab.RATE_HZ)
    assert np.abs(motion.points[:, person, lab.LEGS, :2] - pixels[:, lab.LEGS]).max() < 0.2


def read(tmp_path, text, **layout):
    return read_motion(lab.saved(tmp_path / "poses.txt", text), SkeletonLayout(**layout), lab.RATE_HZ)


def long_table():
    rows = ([i, n, *point] for i, pose in enumerate(lab.poses(33)) for n, point in enumerate(pose))
    return lab.text_of([["frame", "landmark_id", "x", "y", "visibility"], *rows])


def coco():
    images = [{"id": 900 - i, "file_name": f"{i:04}.png"} for i in range(lab.FRAMES)]
    entries = [{"image_id": 900 - i, "keypoints": pose.ravel().tolist()} for i, pose in enumerate(POSES)]
    return json.dumps({"images": images, "annotations": entries[::-1]}, indent=1)


def mmpose():
    people = ({"keypoints": p[:, :2].tolist(), "keypoint_scores": p[:, 2].tolist()} for p in POSES)
    return json.dumps([{"frame_id": i, "instances": [person]} for i, person in enumerate(people)])


TEXTS = {
    "AlphaPose": lab.alphapose,
    "AlphaPose, with a last comma": lambda: lab.alphapose()[:-1] + ",]",
    "COCO": coco,
    "MMPose": mmpose,
    "JSON lines": lambda: "\n".join(map(json.dumps, json.loads(mmpose()))),
    "MediaPipe, wide": lambda: lab.mediapipe((1, 1)),
    "MediaPipe, long": long_table,
}


@pytest.mark.parametrize("name", TEXTS)
def test_each_tool_gives_the_same_pixels(tmp_path, caplog, name):
    assert_walker(read(tmp_path, TEXTS[name]()))
    assert not caplog.text


@pytest.mark.parametrize("name", ["AlphaPose", "MMPose", "JSON lines", "MediaPipe, wide", "MediaPipe, long"])
def test_a_cut_file_gives_its_whole_frames_and_a_warning(tmp_path, caplog, name):
    text = TEXTS[name]()
    motion = read(tmp_path, text[: text.index(",", len(text) // 2)])
    assert len(motion.time_s) == pytest.approx(lab.FRAMES / 2, abs=5)
    assert_walker(motion, pixels=lab.PIXELS[: len(motion.time_s)])
    assert "is cut off" in caplog.text


def test_fractions_take_the_given_picture_or_a_warning(tmp_path, caplog):
    assert_walker(read(tmp_path, lab.mediapipe(), picture_size=lab.SIZE))
    assert not caplog.text
    assert_walker(read(tmp_path, lab.mediapipe()))
    assert "took 1920×1080. Set picture_size" in caplog.text


def test_a_frame_rate_is_never_guessed_silently(tmp_path, caplog):
    assert read_motion(lab.saved(tmp_path / "poses.json", lab.alphapose())).time_s[30] == pytest.approx(1)
    assert "took 30 frames a second. Give --fps" in caplog.text


def test_people_who_cross_in_an_openpose_folder_stay_themselves(tmp_path):
    pairs, rng = np.stack([lab.poses(25), lab.poses(25, ONCOMING)], axis=1), np.random.default_rng(0)
    folder = lab.write_openpose(tmp_path / "json", [pairs[0], *map(rng.permutation, pairs[1:])])
    motion = read_motion(folder, fps=lab.RATE_HZ)
    assert motion.points.shape[1] == 2
    assert_walker(motion)
    assert_walker(motion, 1, ONCOMING)


def test_an_empty_frame_keeps_its_time_and_a_cut_one_is_left_out(tmp_path, caplog):
    poses = lab.poses(25)[:4]
    poses[2, 10] = 0
    folder = lab.write_openpose(tmp_path / "json", [poses[:1], [], poses[2:3], poses[3:]])
    max(folder.iterdir()).write_text('{"people": [{"pose_')
    motion = read_motion(folder, fps=10)
    assert np.allclose(motion.time_s, [0, 0.1, 0.2])
    assert np.isfinite(motion.points[:, 0, Joint.KneeRight, 0]).tolist() == [True, False, False]
    assert "left out 1 files" in caplog.text


def test_an_unknown_order_names_the_key_that_maps_it(tmp_path):
    legs = np.dstack([lab.PIXELS[:, lab.LEGS], np.ones((lab.FRAMES, 6))])
    text = json.dumps([{"frame": i, "keypoints": pose.tolist()} for i, pose in enumerate(legs)])
    with pytest.raises(InputError, match=r"6 unnamed points.*set joint_order"):
        read(tmp_path, text)
    assert_walker(read(tmp_path, text, joint_order=[joint.name for joint in lab.LEGS]))
