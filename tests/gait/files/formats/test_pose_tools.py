"""What pose tools save beyond OpenPose and COCO, in a picture and in space."""

import json

import numpy as np
import pytest

from gaitwatch.gait.files.formats import holds_motion, read_motion
from gaitwatch.gait.files.tables import SkeletonLayout
from gaitwatch.gait.joints import HIPS, Joint
from gaitwatch.gait.motion import Motion2D
from tests.gait.files.formats.test_poses import POSES, assert_walker
from tests.harness import lab_files as lab

AZURE = "SpineBase SpineMid SpineShoulder Neck - ShoulderLeft ElbowLeft WristLeft - - - -"
AZURE += " ShoulderRight ElbowRight WristRight - - - HipLeft KneeLeft AnkleLeft FootLeft"
AZURE += " HipRight KneeRight AnkleRight FootRight Head - - - - -"
HUMAN_36M = (
    "SpineBase HipRight KneeRight AnkleRight HipLeft KneeLeft AnkleLeft SpineMid SpineShoulder Neck Head"
)
HUMAN_36M += " ShoulderLeft ElbowLeft WristLeft ShoulderRight ElbowRight WristRight"
SMPL = (
    "SpineBase HipLeft HipRight - KneeLeft KneeRight SpineMid AnkleLeft AnkleRight - FootLeft FootRight Neck"
)
SMPL += " - - Head ShoulderLeft ShoulderRight ElbowLeft ElbowRight WristLeft WristRight - -"
COCO, MEDIAPIPE = (" ".join(lab.ORDERS[n].get(i, "-") for i in range(n)) for n in (17, 33))


def ordered(names, joints=lab.JOINTS):
    return joints[:, [Joint[name if name != "-" else "Head"] for name in names.split()]].round(4)


def read(path, **layout):
    assert holds_motion(path)
    return read_motion(path, SkeletonLayout(**layout), lab.RATE_HZ)


def as_json(folder, content):
    return lab.saved(folder / "poses.json", json.dumps(content))


def as_npy(folder, values):
    np.save(folder / "poses.npy", values)
    return folder / "poses.npy"


def as_npz(folder, values):
    np.savez_compressed(folder / "poses.npz", fps=50, reconstruction=values)
    return folder / "poses.npz"


def as_files(folder, suffix, texts):
    for frame, text in enumerate(texts):
        lab.saved(folder / f"walk_{frame}{suffix}", text)
    return folder


def ultralytics(pose):
    return json.dumps(
        [{"name": "person", "keypoints": dict(zip(("x", "y", "visible"), pose.T.tolist(), strict=True))}]
    )


def landmarks(pose, parts=("x", "y", "visibility")):
    return [dict(zip(parts, point, strict=True)) for point in pose.tolist()]


def sports2d(folder, points):
    tracks = {joint.name: np.c_[points[:, joint], np.zeros(lab.FRAMES)] for joint in Joint}
    rows = (
        [i, i / lab.RATE_HZ, *row] for i, row in enumerate(np.hstack(list(tracks.values())).round(4).tolist())
    )
    head = [["DataRate", "NumFrames", "Units"], [lab.RATE_HZ, lab.FRAMES, "m"]]
    names = ["Frame#", "Time", *(cell for name in tracks for cell in (name, "", ""))]
    return lab.saved(folder / "a.trc", lab.text_of([*head, names, *rows], "\t"))


IN_A_PICTURE = {
    "Ultralytics JSON": lambda folder: as_files(folder, ".json", map(ultralytics, POSES)),
    "YOLO labels": lambda folder: as_files(
        folder,
        ".txt",
        (" ".join(map(str, [0, 0.5, 0.5, 1, 1, *(p / (*lab.SIZE, 1)).ravel()])) for p in POSES),
    ),
    "Sports2D": lambda folder: sports2d(folder, lab.PIXELS),
    "MediaPipe Tasks": lambda folder: as_json(
        folder, [{"pose_landmarks": [landmarks(p)]} for p in lab.poses(33)]
    ),
    "bare landmarks": lambda folder: as_json(folder, [landmarks(p) for p in lab.poses(33)]),
    "PoseNet": lambda folder: as_json(
        folder,
        [
            {"keypoints": [{"position": p, "score": 0.9} for p in landmarks(pose[:, :2], "xy")]}
            for pose in POSES
        ],
    ),
    "bare lists": lambda folder: as_json(folder, POSES.tolist()),
    "one list of all frames": lambda folder: as_json(folder, {"keypoints": POSES.tolist()}),
    "Human3.6M": lambda folder: as_npy(folder, ordered(HUMAN_36M, lab.PIXELS)),
    "people first": lambda folder: as_npz(folder, POSES[None]),
    "pixels and depth": lambda folder: as_npy(folder, np.insert(POSES, 2, 3 + POSES[..., 1] / 9000, axis=2)),
    "signed z": lambda folder: as_npy(folder, np.dstack([POSES[..., :2], (POSES[..., 1] - 400) / 900])),
    "y up": lambda folder: as_npy(folder, np.where(POSES > 0, POSES * (1, -1, 1) + (0, lab.SIZE[1], 0), 0)),
}
IN_SPACE = {
    "Azure Kinect": lambda folder: as_json(
        folder,
        {
            "frames": [
                {"bodies": [{"body_id": 1, "joint_positions": pose}], "timestamp_usec": 20_000 * i}
                for i, pose in enumerate((ordered(AZURE) * (-1000, -1000, 1000)).tolist())
            ]
        },
    ),
    "x, y and z": lambda folder: as_json(folder, [{"keypoints": pose} for pose in ordered(COCO).tolist()]),
    "z up": lambda folder: as_json(
        folder, [{"keypoints": pose} for pose in (ordered(COCO)[..., [2, 0, 1]] + (0, 0, 2)).tolist()]
    ),
    "MMPose in 3D": lambda folder: as_json(
        folder,
        [{"instances": [{"keypoints": p, "keypoint_scores": [1] * 17}]} for p in ordered(HUMAN_36M).tolist()],
    ),
    "Kinect v2": lambda folder: as_json(
        folder,
        [
            {"Joints": {j.name: {"Position": dict(zip("XYZ", p[j], strict=True))} for j in Joint}}
            for p in lab.JOINTS
        ],
    ),
    "Kinect v2 by order": lambda folder: as_npy(folder, lab.JOINTS),
    "SMPL": lambda folder: as_npz(folder, ordered(SMPL)),
}


@pytest.mark.parametrize("name", IN_A_PICTURE)
def test_each_tool_gives_the_same_pixels(tmp_path, caplog, name):
    assert_walker(read(IN_A_PICTURE[name](tmp_path), picture_size=lab.SIZE))
    assert not caplog.text


@pytest.mark.parametrize("name", IN_SPACE)
def test_each_tool_gives_the_same_joints(tmp_path, caplog, name):
    motion = read(IN_SPACE[name](tmp_path))
    motion.joints[..., 1] -= 2 * (name == "z up")
    lab.assert_same_legs(motion, 0.001)
    assert not caplog.text


def test_of_several_bodies_in_space_the_walker_is_read_and_that_is_said(tmp_path, caplog):
    still = ordered(AZURE)[0].tolist()
    frames = [
        {"bodies": [{"body_id": 4, "joints": still}, {"body_id": 7, "joints": p}]}
        for p in ordered(AZURE).tolist()
    ]
    lab.assert_same_legs(read(as_json(tmp_path, frames)))
    assert "read only 7" in caplog.text
    assert np.ptp(read(as_json(tmp_path, frames), body="4").joints[:, lab.LEGS], axis=0).max() == 0


def shape_of(points):
    legs = points[:, lab.LEGS, :2] - points[:, HIPS, :2].mean(axis=1, keepdims=True)
    return legs / np.abs(legs).max()


WORLD = (lab.JOINTS - lab.JOINTS[:, HIPS].mean(axis=1, keepdims=True))[..., ::-1] * (-1, -1, 1)


def world_table(folder, heading):
    header = [heading.format(part=part, n=n) for n in range(33) for part in "xyz"]
    return lab.saved(folder / "a.csv", lab.text_of([header, *map(lab.cells, ordered(MEDIAPIPE, WORLD))]))


@pytest.mark.parametrize(
    "save",
    [
        lambda folder: world_table(folder, "{part}{n}"),
        lambda folder: world_table(folder, "world_landmark_{n}_{part}"),
        lambda folder: as_json(
            folder, [{"world_landmarks": landmarks(p, "xyz")} for p in ordered(MEDIAPIPE, WORLD)]
        ),
        lambda folder: as_npy(folder, ordered(MEDIAPIPE, WORLD)),
    ],
    ids=["table", "named table", "JSON", "NumPy"],
)
def test_world_landmarks_are_judged_in_the_pictures_plane(tmp_path, save):
    motion = read(path := save(tmp_path))
    assert isinstance(motion, Motion2D) and np.nanmin(motion.points) > 0
    assert np.abs(shape_of(motion.points[:, 0]) - shape_of(lab.PIXELS)).max() < 0.01
    assert read_motion(path, fps=50, in_space=True).joints.shape == lab.JOINTS.shape


def test_a_pictures_landmarks_are_preferred_to_the_worlds(tmp_path):
    pairs = zip(ordered(MEDIAPIPE, WORLD), lab.poses(33), strict=True)
    frames = [{"pose_world_landmarks": landmarks(a, "xyz"), "pose_landmarks": landmarks(b)} for a, b in pairs]
    assert_walker(read(as_json(tmp_path, frames)))


def test_a_plane_in_metres_with_y_up_is_made_a_picture(tmp_path):
    motion = read(sports2d(tmp_path, lab.PIXELS * (1, -1) / 350 + (0, 2)))
    assert np.abs(shape_of(motion.points[:, 0]) - shape_of(lab.PIXELS)).max() < 0.01


@pytest.mark.parametrize("degrees", [30, 90, -90])
def test_keypoints_from_a_turned_picture_are_set_upright(tmp_path, caplog, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    path = as_npy(tmp_path, ordered(COCO, lab.PIXELS) @ [[cos, -sin], [sin, cos]] + 2000)
    assert np.abs(shape_of(read(path, rotate_deg=degrees).points[:, 0]) - shape_of(lab.PIXELS)).max() < 0.001
    assert not caplog.text
    assert np.abs(shape_of(read(path).points[:, 0]) - shape_of(lab.PIXELS)).max() < 0.08
    assert "Set rotate_deg" in caplog.text


@pytest.mark.parametrize("scale", [0.17, 0.02, 1, 3, 10, 100, 255])
def test_scores_on_any_scale_mean_the_same(tmp_path, scale):
    poses = POSES * (1, 1, scale)
    poses[:, 13, 2] /= 9
    scores = read(as_json(tmp_path, poses.tolist())).points[0, 0, [Joint.KneeRight, Joint.KneeLeft], 2]
    assert scores == pytest.approx([0.9, 0.1], abs=0.01)


def test_a_folder_whose_first_frames_are_empty_is_known(tmp_path):
    motion = read(as_files(tmp_path, ".json", ["[]"] * 200 + [ultralytics(pose) for pose in POSES[:5]]))
    assert np.isfinite(motion.points[:, 0, Joint.KneeLeft, 0]).tolist() == [False] * 200 + [True] * 5
