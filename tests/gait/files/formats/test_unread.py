import pickle

import pytest

from gaitwatch.gait.errors import InputError
from tests.gait.files.formats.test_pose_tools import POSES, as_npy, read


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.json", b'{"take": {"rig": [1, 2]}}', "JSON in a format that gaitwatch does not read .*'take'"),
        ("a.json", b'[{"t": 0, "angles": [1]}]', "does not read .*'angles'"),
        ("a.json", b'[{"people": []}, {"people": []}]', "holds nobody"),
        ("a.h5", b"\x89HDF\r\n\x1a\n", "HDF5.*does not read"),
        ("a.pkl", pickle.dumps([1]), "pickle.*does not read"),
        ("a.mot", b"endheader\n" + b"0 1.5 2.5 3.5\n" * 9, "joint angles.*does not read"),
        ("a.npy", b"\x93NUMPY\x01\x00", "cut off or damaged"),
        ("a.npy", b"\x93NUMPY\x01\x00\x04\x00{'a(", "cut off or damaged"),
    ],
    ids=["object", "list", "nobody", "HDF5", "pickle", "OpenSim", "NumPy", "NumPy's header"],
)
def test_a_format_that_is_not_read_is_named_as_that(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read(tmp_path / name)


def test_an_array_of_objects_is_never_unpickled(tmp_path):
    with pytest.raises(InputError, match="shape or type"):
        read(as_npy(tmp_path, POSES[:2].astype(object)))
