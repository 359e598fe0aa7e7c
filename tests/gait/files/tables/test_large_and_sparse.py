"""Tables that are mostly empty, that group their thousands, or that are large."""

import tracemalloc

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.files.tables import file, limits
from gaitwatch.gait.files.tables.numbers import parse_numbers
from gaitwatch.gait.joints import Joint
from tests.harness import lab_files as lab

FLAT = [f"{joint.name}_{part}" for joint in Joint for part in "uv"]
SOLID = [f"{joint.name}_{part}" for joint in Joint for part in "xyz"]


def legs_of(motion):
    return (motion.points[:, 0, :, :2] if hasattr(motion, "points") else motion.joints)[:, lab.LEGS]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("empty", ["", "nan", None])
@pytest.mark.parametrize(("header", "points"), [(FLAT, lab.PIXELS), (SOLID, lab.JOINTS)], ids=["2D", "3D"])
def test_a_walker_who_enters_late_keeps_their_time(tmp_path, separator, empty, header, points):
    rows = [[] if empty is None else [empty] * len(header)] * 260 + [lab.cells(p) for p in points[:40]]
    timed = ([f"{index / 50:.2f}", *row] for index, row in enumerate(rows))
    motion = read_motion(lab.saved(tmp_path / "a.csv", lab.text_of([["time_s", *header], *timed], separator)))
    assert motion.time_s[-40] == pytest.approx(260 / 50)
    assert legs_of(motion)[-40:] == pytest.approx(points[:40, lab.LEGS], abs=0.01)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("0,04 998 0,5|0,08 1.001 0,25", [0.04, 998, 0.5, 0.08, 1001, 0.25]),
        ("0,04 1.200 1.001,5", [0.04, 1200, 1001.5]),
        ("1 998|2 1.001", [1, 998, 2, 1001]),
        ("1 998|2 1,001", [1, 998, 2, 1001]),
        ("0.04 998|0.08 1,001", [0.04, 998, 0.08, 1001]),
        ("0.967 0,5 0,25|1.001 0,5 0,75", [0.967, 0.5, 0.25, 1.001, 0.5, 0.75]),
        ("1.001 2.500|1.034 2.600", [1.001, 2.5, 1.034, 2.6]),
    ],
)
def test_a_mark_between_thousands_is_told_from_a_decimal_one(rows, expected):
    assert parse_numbers([row.split() for row in rows.split("|")]).ravel().tolist() == expected


def test_too_many_rows_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    parsed = []
    monkeypatch.setattr(limits, "MOST_FRAMES", 100)
    monkeypatch.setattr(file, "parse_numbers", lambda rows: parsed.append(len(rows)) or parse_numbers(rows))
    rows = [FLAT, *map(lab.cells, lab.PIXELS[:101])]
    with pytest.raises(InputError, match="101 rows, and the limit is 100"):
        read_motion(lab.saved(tmp_path / "a.csv", lab.text_of(rows)))
    assert max(parsed) <= file.HEADING_ROWS
    assert len(read_motion(lab.saved(tmp_path / "a.csv", lab.text_of(rows[:-1]))).time_s) == 100


def test_too_many_people_in_a_frame_are_refused_though_they_have_ids(tmp_path):
    def crowd(count):
        rows = [
            [frame, body, *lab.cells(lab.PIXELS[frame] + body)] for frame in (0, 1) for body in range(count)
        ]
        return lab.saved(tmp_path / "a.csv", lab.text_of([["frame", "body", *FLAT], *rows]))

    assert read_motion(crowd(200), fps=50).points.shape[1] == 200
    with pytest.raises(InputError, match="201 people in one frame"):
        read_motion(crowd(201), fps=50)


def long_table(repeats):
    points = np.tile(lab.poses(33), (repeats, 1, 1))
    rows = ([i, n, *point] for i, pose in enumerate(points.tolist()) for n, point in enumerate(pose))
    return lab.text_of([["frame", "landmark_id", "x", "y", "visibility"], *rows])


@pytest.mark.parametrize(
    "text",
    [
        lambda: lab.text_of([SOLID, *list(map(lab.cells, lab.JOINTS)) * 8]),
        lambda: lab.text_of([FLAT, *list(map(lab.cells, lab.PIXELS)) * 8]),
        lambda: long_table(3),
    ],
    ids=["3D", "2D", "long"],
)
def test_memory_stays_within_ten_times_the_file(tmp_path, text):
    path = lab.saved(tmp_path / "a.txt", text())
    read_motion(path, fps=50)  # imports and caches are no part of it
    tracemalloc.start()
    try:
        read_motion(path, fps=50)
        assert tracemalloc.get_traced_memory()[1] < 10 * path.stat().st_size
    finally:
        tracemalloc.stop()
