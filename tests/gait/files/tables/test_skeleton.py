import re

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import SkeletonLayout, write_skeleton
from gaitwatch.gait.files.tables.names import ORDERS
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.walks.joints.series import LEGS
from validation.motions import read_skeleton

MOTION = walk(library.find(Walker(speed_mps=1.0, limp=Limp("left", "antalgic", 0.8))), distance_m=2.0).motion
JOINTS = np.where(np.isnan(MOTION.joints), MOTION.joints[:, [Joint.SpineMid]] + 0.01, MOTION.joints)
TIME_S = np.arange(len(JOINTS)) / 25
V1 = ORDERS["kinect_v1"]


def table(header, rows, separator=","):
    cells = ([f"{c:.5f}" if isinstance(c, float) else str(c) for c in row] for row in [*header, *rows])
    return "".join(separator.join(row) + "\n" for row in cells)


def wide(joints=JOINTS, name="{joint}_{axis}", clock="time_s", times=TIME_S, separator=","):
    header = [clock, *(name.format(joint=j.name, axis=axis) for j in Joint for axis in "xyz")]
    return table([header], ([t, *j.ravel()] for t, j in zip(times, joints, strict=True)), separator)


def read(tmp_path, content, fps=None, **layout):
    path = tmp_path / "walk.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_skeleton(path, SkeletonLayout(**layout), fps)


TIMED = {
    "own": wide(),
    "byte-order mark": wide().encode("utf-8-sig"),
    "utf-16 with tabs": wide(separator="\t").encode("utf-16"),
    "utf-16 unmarked": wide().encode("utf-16-be"),
    "code page title": ("Gang über 2 m, 2026\n\n" + wide()).encode("cp1252"),
    "windows lines and blank rows": wide().replace("\n", "\r\n\r\n") + ",,,\r\n",
    "decimal commas": wide(separator=";").replace(".", ","),
    "declared separator": "sep=|\n" + wide(separator="|"),
    "spaces and decimal commas": wide(separator=" ").replace(".", ","),
    "quoted decimal commas": "".join(
        f'"{line}"\n' for line in wide(separator='","').replace(".", ",").splitlines()
    ),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", wide()),
    "bare, after a frame number and a time": table(
        [], np.c_[np.arange(len(JOINTS)), TIME_S, JOINTS.reshape(-1, 75)]
    ),
    "capitals": wide().upper(),
    "long names": wide(name="JointType.{joint}.Position.{axis} (m)"),
    "axis first": wide(name="{axis} {joint}"),
    "millimetres": wide(JOINTS * 1000),
    "z up": wide(JOINTS[..., [0, 2, 1]] * (1, -1, 1)),
    "y down": wide(JOINTS * (-1, -1, 1)),
    "left-handed": wide(JOINTS * (-1, 1, 1)),
    "wrapping clock": wide(times=(TIME_S + 59) % 60),
    "milliseconds": wide(clock="Timestamp", times=1.7e12 + TIME_S * 1000),
    "ticks": wide(clock="RelativeTime", times=TIME_S * 1e7),
    "time of day": wide(
        clock="time", times=[f"2026-12-21 10:{int(t // 60):02}:{t % 60:06.3f}" for t in TIME_S + 59]
    ),
    "bare, with indices": table(
        [], ([t, *np.c_[np.arange(25.0), j].ravel()] for t, j in zip(TIME_S, JOINTS, strict=True)), "\t"
    ),
    "a joint a row, headed": table(
        [["frame", "time", "joint", "state", "x", "y", "z"]],
        ([i, TIME_S[i], j.name, 2, *frame[j]] for i, frame in enumerate(JOINTS) for j in Joint),
    ),
}
UNTIMED = {
    "two header rows": table(
        [[c for j in Joint for c in (j.name, "", "")], ["X", "Y", "Z"] * 25], JOINTS.reshape(-1, 75), ";"
    ),
    "names once": table([[j.name for j in Joint]], JOINTS.reshape(-1, 75)),
    "name, Y, Z": table([[c for j in Joint for c in (f"{j.name} X", " Y", " Z")]], JOINTS.reshape(-1, 75)),
    "frame numbers": wide(clock="Frame", times=range(5, len(JOINTS) + 5)),
    "a joint a row": table(
        [], ([j.name.replace("Left", "-Left"), *frame[j]] for frame in JOINTS for j in V1), ";"
    ),
    "bare v2": table([], JOINTS.reshape(-1, 75)),
    "bare, axis by axis": table([], JOINTS.swapaxes(1, 2).reshape(-1, 75)),
    "bare v1": table([], JOINTS[:, V1].reshape(-1, 60), " "),
    "bare, with states": table([], (np.c_[j, np.full(25, 2.0)].ravel() for j in JOINTS)),
    "bare, a joint a row": table([], JOINTS[:, V1].reshape(-1, 3), " "),
}


@pytest.mark.parametrize("name", TIMED | UNTIMED)
def test_every_layout_gives_the_same_walk(tmp_path, name):
    motion = read(tmp_path, (TIMED | UNTIMED)[name])
    assert motion.joints[:, V1] == pytest.approx(JOINTS[:, V1], abs=1e-4)
    assert motion.time_s == pytest.approx(TIME_S if name in TIMED else np.arange(len(JOINTS)) / 30, abs=1e-3)


def test_fps_is_only_for_a_table_without_a_clock(tmp_path):
    assert read(tmp_path, UNTIMED["bare v2"], fps=10).time_s[1] == pytest.approx(0.1)
    assert read(tmp_path, wide(), fps=10).time_s[1] == pytest.approx(0.04)


def test_what_is_written_is_read_with_its_gaps(tmp_path):
    joints = MOTION.joints.copy()
    joints[3, Joint.KneeLeft] = np.nan
    write_skeleton(tmp_path / "walk.csv", Motion(MOTION.time_s, joints))
    assert read_skeleton(tmp_path / "walk.csv").joints == pytest.approx(joints, abs=1e-5, nan_ok=True)


def test_zeros_repeats_wild_times_and_a_cut_last_row_are_left_out(tmp_path):
    joints, times = JOINTS.copy(), TIME_S.copy()
    joints[2], times[5], times[9] = 0.0, times[4], 9999.0
    motion = read(tmp_path, wide(joints, times=times)[:-400])
    assert np.isnan(motion.joints[2]).all()
    assert np.isnan(motion.joints[-1, -1]).all()
    assert motion.time_s == pytest.approx(np.delete(TIME_S, [5, 9]))


def test_rows_that_alternate_with_a_bystander_give_the_walker(tmp_path):
    both = np.stack([np.broadcast_to(JOINTS[0] + (2, 0, 0), JOINTS.shape), JOINTS], axis=1)
    assert read(tmp_path, table([], both.reshape(-1, 75))).joints == pytest.approx(JOINTS, abs=1e-4)


def test_several_bodies_need_a_choice(tmp_path):
    header = ["TrackingId", *(f"{j.name}{axis}" for j in Joint for axis in "XYZ")]
    content = table([header], ([body, *(j + body).ravel()] for j in JOINTS for body in (0, 3)))
    with pytest.raises(InputError, match="bodies 0, 3; set body"):
        read(tmp_path, content)
    assert read(tmp_path, content, body="3").joints == pytest.approx(JOINTS + 3, abs=1e-4)


def test_settings_settle_what_the_content_cannot(tmp_path):
    order = [Joint.HipLeft, Joint.HipRight, *LEGS]
    content = table([], JOINTS[:, order].reshape(len(JOINTS), -1) / 0.0254)
    with pytest.raises(InputError, match="joint_order"):
        read(tmp_path, content)
    names = [joint.name for joint in order]
    with pytest.raises(InputError, match="length_unit"):
        read(tmp_path, content, joint_order=names)
    motion = read(tmp_path, content, joint_order=names, length_unit="in")
    assert motion.joints[:, order] == pytest.approx(JOINTS[:, order], abs=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("just some words\nand more\n", "no rows of coordinates"),
        (wide().splitlines()[0], "no rows of coordinates"),
        (bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 a workbook", "save it as CSV"),
        (wide().replace("KneeLeft_y", "other"), "no column for KneeLeft_y"),
        (wide().replace(".", ","), "decimal marks"),
        (wide(times=[f"{t:.2f} kg" for t in TIME_S]), "is no number"),
        (wide(times=-TIME_S), "runs backwards"),
        (wide(clock="time", times=TIME_S * 20), "time_unit"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_table_that_cannot_be_read_says_why(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"walk\.csv: .*{cause}"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("name", "frames", "joints"),
    [("joint_per_line_v1.txt", 729, 20), ("named_columns.csv", 1002, 25), ("semicolons.csv", 161, 25)],
)
def test_other_labs_files(real_data, name, frames, joints):
    motion = read_skeleton(real_data / "skeleton/layouts" / name)
    assert (len(motion.time_s), np.isfinite(motion.joints[0, :, 0]).sum()) == (frames, joints)
