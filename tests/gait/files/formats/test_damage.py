"""Damaged and oversized files give a motion or one line, and never anything else."""

import os
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import holds_motion, read_motion
from gaitwatch.gait.files.tables import limits
from tests.harness import lab_files as lab

ROUNDS = int(os.environ.get("GAITWATCH_FUZZ_ROUNDS", "60"))
TRACKS = {name: track[:12] for name, track in lab.markers().items()}
ODD = [
    b"",
    b"-1",
    b"0",
    b"1e999",
    b"1e300",
    b"nan",
    b"9" * 30,
    b"null",
    b"[]",
    b"{}",
    b'"',
    b"}",
    b"\n",
    b"\xb2",
]


def first_lines(text, count):
    return "".join(text.splitlines(keepends=True)[:count])


SEEDS = {
    "walk.trc": lab.trc(TRACKS),
    "vicon.csv": lab.vicon(TRACKS),
    "motive.csv": lab.motive(TRACKS),
    "qualisys.tsv": lab.qualisys(TRACKS),
    "walk.bvh": first_lines(lab.bvh(), 70),
    "poses.json": "}, ".join(lab.alphapose().split("}, ")[:4]) + "}]",
    "mediapipe.csv": first_lines(lab.mediapipe(), 6),
    "walk.c3d": None,
}


def damaged(data, rng):
    for _ in range(rng.integers(1, 4)):
        at, kind = int(len(data) * rng.random() ** 3), rng.integers(5)  # mostly in the header
        if kind == 0:
            data = data[:at]
        elif kind == 1:
            data = data[:at] + rng.bytes(1) + data[at + 1 :]
        elif kind == 2:
            data = data[:at] + data[max(at + int(rng.integers(-200, 200)), 0) :]
        elif word := re.compile(rb"[\w.]+" if kind == 3 else rb"\[[^]]*\]|[^\n]+").search(data, at):
            data = data[: word.start()] + ODD[rng.integers(len(ODD))] + data[word.end() :]
    return data


@pytest.mark.parametrize("name", SEEDS)
def test_random_damage_gives_a_motion_or_one_line(tmp_path, name):
    path = lab.saved(tmp_path / name, SEEDS[name]) if SEEDS[name] else lab.write_c3d(tmp_path / name, TRACKS)
    whole, rng, read = path.read_bytes(), np.random.default_rng(0), 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(whole, rng))
        try:
            assert holds_motion(path)
            time_s = read_motion(path).time_s
        except InputError as error:
            assert str(error).startswith(f"{path}: ") and "\n" not in str(error) and len(str(error)) < 500
        else:
            assert np.isfinite(time_s).all() and len(time_s) and (np.diff(time_s) > 0).all()
            read += 1
    assert 0 < read < ROUNDS


def bombs(folder):
    """Each file, and what its refusal says."""
    yield (
        lab.saved(folder / "a.trc", lab.trc(TRACKS).replace("\t12\t", "\t9000000000\t", 1)),
        "limit is 500,000",
    )
    yield lab.saved(folder / "a.bvh", lab.bvh().replace("Frames: ", "Frames: 9999999")), "limit is 500,000"
    deep = "HIERARCHY\nROOT a\n{\n" + "JOINT b\n{\n" * 50_000 + "MOTION\nFrames: 1\nFrame Time: 0.01\n0\n"
    yield lab.saved(folder / "b.bvh", deep), "joints, and the limit"
    yield lab.saved(folder / "a.json", '[{"a":' * 100_000), "too deep"
    yield lab.saved(folder / "a.csv", "1," * 50_000 + "\n" + "1,2,3\n" * 50_000), "cells, and the limit"
    far = '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    yield lab.write_xlsx(folder / "a.xlsx", walk=far), "too large|damaged"
    yield lab.write_ods(folder / "a.ods", "1", repeats=16_000), "too large|damaged"
    with (
        zipfile.ZipFile(folder / "b.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(limits.MOST_TEXT_BYTES // 10**6 + 1):
            member.write(b" " * 10**6)
    yield folder / "b.xlsx", "bytes when unpacked"
    with lab.saved(folder / "b.csv", lab.vicon(TRACKS)).open("r+b") as sparse:
        sparse.truncate(limits.MOST_TEXT_BYTES + 1)
    yield folder / "b.csv", "bytes, and the limit"
    header = bytearray(lab.write_c3d(folder / "a.c3d", TRACKS).read_bytes())
    header[2:10] = b"\xff\xff\xff\xff\x01\x00\xff\xff"  # the most points, channels and frames
    (folder / "a.c3d").write_bytes(header)
    yield folder / "a.c3d", "no whole frame"


CAPPED = """
import resource, sys
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import read_motion
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
for path in sys.argv[1:]:
    try:
        print(read_motion(path).time_s.shape)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_small_files_that_declare_themselves_huge_are_refused_in_a_gigabyte(tmp_path):
    expected = dict(bombs(tmp_path))
    command, env = [sys.executable, "-c", CAPPED, *expected], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, env=env, timeout=120)
    assert done.returncode == 0, done.stderr
    for line, pattern in zip(done.stdout.splitlines(), expected.values(), strict=True):
        assert re.search(pattern, line)
