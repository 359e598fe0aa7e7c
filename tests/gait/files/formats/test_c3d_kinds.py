"""C3D files that are valid, though unusual."""

import struct

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import read_motion
from gaitwatch.gait.joints import Joint
from tests.harness import lab_files as lab

SEGMENTS = {
    f"{side[0].lower()}_{segment}_4X4": Joint[joint + side]
    for segment, joint in (("thigh", "Hip"), ("shank", "Knee"), ("foot", "Ankle"), ("toes", "Foot"))
    for side in ("Left", "Right")
}


@pytest.mark.parametrize("last", [lab.FRAMES - 1, lab.FRAMES])
def test_a_whole_file_that_starts_at_frame_0_is_not_called_cut(tmp_path, caplog, last):
    data = bytearray(lab.write_c3d(tmp_path / "a.c3d", lab.markers()).read_bytes())
    data[6:10] = struct.pack("<HH", 0, last)
    (tmp_path / "a.c3d").write_bytes(data.replace(b"ACTUAL_", b"UNUSED_"))
    assert len(read_motion(tmp_path / "a.c3d").time_s) == lab.FRAMES and not caplog.text


def rotations(path, labels):
    """With no POINT group at all."""

    def entry(group, name, body):
        return struct.pack("bb", len(name), group) + name + struct.pack("<h", len(body) + 3) + body + b"\0"

    names = "".join(label.ljust(16) for label in labels).encode()
    parameters = b"\1\x50\1\x54" + entry(-1, b"ROTATION", b"")
    parameters += entry(1, b"DATA_START", b"\2\0\3\0") + entry(1, b"RATIO", b"\2\0\1\0")
    parameters += entry(1, b"LABELS", bytes([255, 2, 16, len(labels)]) + names)
    header = struct.pack("<BBHHHHHfHHf", 2, 0x50, 0, 0, 1, lab.FRAMES, 0, 0, 3, 0, lab.RATE_HZ)
    poses = np.zeros((lab.FRAMES, len(labels), 17), "<f4")
    poses[..., 0:16:5], poses[..., 12:15] = 1, 1000 * lab.JOINTS[:, list(SEGMENTS.values())]
    path.write_bytes(header.ljust(512, b"\0") + parameters.ljust(512, b"\0") + poses.tobytes())
    return path


def test_the_origins_of_segments_are_joints(tmp_path):
    lab.assert_same_legs(read_motion(rotations(tmp_path / "a.c3d", list(SEGMENTS))), 0.001)


def test_unknown_segments_are_named_and_not_called_damage(tmp_path):
    with pytest.raises(InputError, match=r"holds rotations \('A', 'B'.*no markers"):
        read_motion(rotations(tmp_path / "a.c3d", list("ABCDEFGH")))
