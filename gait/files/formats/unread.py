"""Formats of pose tools and gait labs that are known and not read, so that each is refused by its name."""

from typing import NoReturn

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables.file import File

_AS_TABLE = "export it as CSV"
_AS_LAB_FILE = "export it as C3D, TRC or BVH"
_FORMATS: list[tuple[str, tuple[bytes, ...], tuple[str, ...], str]] = [
    ("a MATLAB file", (b"MATLAB ",), (".mat",), _AS_TABLE),
    ("HDF5, as DeepLabCut and SLEAP save", (b"\x89HDF\r\n",), (".h5", ".hdf5", ".slp"), _AS_TABLE),
    ("a Python pickle", (), (".pkl", ".pickle", ".pt", ".pth"), "save it as .npy, JSON or CSV"),
    ("Parquet or Arrow", (b"PAR1", b"ARROW1"), (".parquet", ".feather"), _AS_TABLE),
    ("FBX", (b"Kaydara FBX", b"; FBX"), (".fbx",), _AS_LAB_FILE),
    ("glTF", (b"glTF",), (".glb", ".gltf"), _AS_LAB_FILE),
    ("an Xsens recording", (), (".mvn", ".mvnx"), _AS_LAB_FILE),
    ("Acclaim motion", (b"#!OML:ASF",), (".amc",), _AS_LAB_FILE),
    ("a Motive take or Qualisys measurement", (), (".tak", ".qtm"), _AS_LAB_FILE),
    ("OpenSim's joint angles or forces", (), (".mot", ".sto"), "give the trial's TRC or C3D file"),
    ("XML or YAML", (b"<?xml", b"%YAML"), (".xml", ".yml", ".yaml"), "save it as JSON or CSV"),
    (
        "a depth camera's raw recording",
        (b"#ROSBAG",),
        (".xef", ".bag", ".svo", ".svo2"),
        "export its skeletons",
    ),
]


def _refusal(file: File) -> str | None:
    for name, starts, suffixes, advice in _FORMATS if file.magic else ():
        if file.magic.startswith(starts) or file.path.suffix.lower() in suffixes:
            return f"is {name}, a format that gaitwatch does not read; {advice}"
    return None


def recognises(file: File) -> bool:
    return _refusal(file) is not None


def read(file: File) -> NoReturn:
    raise InputError(_refusal(file))
