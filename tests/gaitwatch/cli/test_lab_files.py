"""Each command on the files of labs and pose tools."""

import json

import numpy as np
import pytest
from joblib import parallel_config

from gaitwatch.cli import main
from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk
from tests.harness import lab_files as lab

CADENCE_SPM = 120 / lab.CYCLE.duration_s


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, tracks = tmp_path_factory.mktemp("lab"), lab.markers()
    return [
        lab.write_c3d(folder / "a.c3d", tracks),
        lab.saved(folder / "b.trc", lab.trc(tracks)),
        lab.saved(folder / "c.csv", lab.vicon(tracks)),
        lab.write_xlsx(folder / "d.xlsx", walk=lab.motive(tracks)),
        lab.saved(folder / "e.bvh", lab.bvh()),
    ]


@pytest.fixture(scope="module")
def labels(files):
    rows = [["path", "subject", "label"], *([file.name, file.stem, "left_limp"] for file in files)]
    for number in range(3):
        joints = walk(library.find(Walker(speed_mps=1.0)), 4, lab.RATE_HZ, noise_m=0.001, seed=number)
        lab.write_c3d(files[0].with_name(f"n{number}.c3d"), lab.markers(joints=joints.motion.joints))
        rows.append([f"n{number}.c3d", f"n{number}", "normal"])
    return lab.write_ods(files[0].with_name("labels.ods"), lab.text_of(rows))


def run(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize("command", [["analyze"], ["replay", "--fast"]], ids=["analyze", "replay"])
def test_every_format_gives_the_same_left_limp(files, capsys, command):
    walks = run(capsys, *command, *files)
    assert sorted((walk["source"], walk["gait"]) for walk in walks) == [(f.stem, "left_limp") for f in files]
    assert [walk["measures"]["cadence_spm"] for walk in walks] == pytest.approx([CADENCE_SPM] * 5, abs=1.5)


@pytest.mark.parametrize("command", [["analyze"], ["replay", "--fast"]], ids=["analyze", "replay"])
def test_every_pose_tool_gives_the_same_walk(tmp_path, capsys, command):
    flat = [
        lab.write_openpose(tmp_path / "a", lab.poses(25)[:, None]),
        lab.saved(tmp_path / "b.json", lab.alphapose()),
        lab.saved(tmp_path / "c.csv", lab.mediapipe()),
    ]
    walks = run(capsys, *command, *flat, "--fps", lab.RATE_HZ)
    assert sorted((walk["source"], walk["direction"]) for walk in walks) == [(n, "across") for n in "abc"]
    assert [walk["measures"]["cadence_spm"] for walk in walks] == pytest.approx([CADENCE_SPM] * 3, abs=1.5)


def test_train_evaluate_and_rank_read_them(labels, tmp_path, capsys):
    assert main(["train", str(labels), "--out", str(tmp_path / "model.json")]) == 0
    capsys.readouterr()
    [score] = run(capsys, "evaluate", labels, "--model", tmp_path / "model.json")
    assert (score["walks"], score["accuracy"]) == (8, 1)
    with parallel_config("sequential"):
        [ranked] = run(capsys, "rank", labels, "--states", 3)
    assert {"left_knee_flexion", "right_knee_flexion"} <= {each["parameter"] for each in ranked}


def test_stride_reads_them(files, capsys):
    strides = run(capsys, "stride", *files)
    assert [stride["cadence_spm"] for stride in strides] == pytest.approx([CADENCE_SPM] * 5, abs=2)


def test_film_takes_markers_without_a_head_and_goes_on_after_a_bad_file(files, tmp_path, capsys):
    lab.saved(tmp_path / "flat.json", lab.alphapose())
    table = lab.saved(tmp_path / "l.csv", f"path,subject,label\nflat.json,a,normal\n{files[0]},b,left_limp")
    assert main(["film", str(table), "--out", str(tmp_path / "clips")]) == 2
    assert "needs 3D joints" in capsys.readouterr().err
    assert [clip.subject for clip in read_labels(tmp_path / "clips" / "labels.csv")] == ["b"]


@pytest.mark.parametrize("name", ["walk.csv", "walk.trc"])
def test_convert_keeps_the_joints(files, tmp_path, name):
    assert main(["convert", str(files[0]), "--out", str(tmp_path / name)]) == 0
    before, after = read_motion(files[0]), read_motion(tmp_path / name)
    assert np.allclose(before.time_s, after.time_s)
    assert np.allclose(before.joints, after.joints, atol=1e-4, equal_nan=True)


def test_convert_keeps_everyone_in_a_picture(tmp_path):
    pairs = np.stack([lab.poses(25), lab.poses(25, lab.PIXELS[::-1] / 2)], axis=1)
    folder = lab.write_openpose(tmp_path / "json", pairs)
    assert main(["convert", str(folder), "--out", str(tmp_path / "walk.csv"), "--fps", "50"]) == 0
    before, after = read_motion(folder, fps=50), read_motion(tmp_path / "walk.csv")
    assert np.allclose(before.time_s, after.time_s)
    assert np.allclose(before.points, after.points, atol=0.01, equal_nan=True)


@pytest.mark.parametrize(
    ("given", "out", "message"),
    [
        ("walk.trc", "walk.trc", "would be lost"),
        ("walk.trc", "walk.mot", "use .csv or .trc"),
        ("walk.trc", "no/walk.csv", "cannot be written"),
        ("flat.json", "walk.trc", "TRC needs three dimensions"),
        ("bad.c3d", "walk.trc", "is no C3D file"),
        ("gone.c3d", "walk.trc", "no such file"),
    ],
)
def test_convert_refuses_in_one_line_and_loses_nothing(tmp_path, capsys, given, out, message):
    text = lab.trc(lab.markers())
    for name, content in {"walk.trc": text, "flat.json": lab.alphapose(), "bad.c3d": "walk"}.items():
        lab.saved(tmp_path / name, content)
    assert main(["convert", str(tmp_path / given), "--out", str(tmp_path / out), "--fps", "50"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert (tmp_path / "walk.trc").read_text() == text
