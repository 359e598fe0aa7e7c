"""A C3D file's ROTATION data, as Theia3D writes it: each segment's pose, whose origin is its upper joint."""

from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits, skeleton
from gaitwatch.gait.files.tables.anatomy import LEG_JOINTS
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.structure import Found
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion

_BLOCK = 512
_FLOATS = 17
"""A 4×4 matrix by columns, and a reliability, which is negative where the segment is lost."""
_ORIGIN, _RELIABILITY = slice(12, 15), 16
_PAIRED = {"thigh": "Hip", "shank": "Knee", "foot": "Ankle", "toes": "Foot"}
_PAIRED |= {"uarm": "Shoulder", "larm": "Elbow", "hand": "Wrist"}
_ORIGINS = {"pelvis": Joint.SpineBase, "head": Joint.Head} | {
    f"{side[0].lower()}_{segment}": Joint[joint + side]
    for segment, joint in _PAIRED.items()
    for side in ("Left", "Right")
}


def read_segments(file: File, labels: list[str], said: dict[str, Any], frames: int, rate_hz: float) -> Motion:
    """`said` has the group's numbers. `frames` and `rate_hz` are the header's."""
    names = (file.renamed(label).lower().removesuffix("_4x4") for label in labels)
    columns = {_ORIGINS[name]: column for column, name in enumerate(names) if name in _ORIGINS}
    if not columns.keys() >= set(LEG_JOINTS) or not said["DATA_START"]:
        raise InputError(
            f"holds rotations ({', '.join(repr(label[:24]) for label in labels[:4])}) and no markers; "
            "export it with markers, or rename its segments to l_thigh, l_shank, l_foot and so on"
        )
    start, ratio = max(int(said["DATA_START"]) - 1, 0) * _BLOCK, max(said["RATIO"] or 1, 1)
    declared = int(frames * ratio)
    count = min(declared, max(file.path.stat().st_size - start, 0) // (4 * _FLOATS * len(labels)))
    limits.check(count, limits.MOST_FRAMES, "frames")
    if count < 1:
        raise InputError("holds no whole frame; export it again")
    if count < declared:
        file.warn_cut(count, declared)
    poses = np.memmap(file.path, "<f4", "r", start, (count, len(labels), _FLOATS))
    joints = np.full((count, len(Joint), 3), np.nan)
    for joint, column in columns.items():
        joints[:, joint] = np.where(
            poses[:, column, _RELIABILITY, None] < 0, np.nan, poses[:, column, _ORIGIN]
        )
    return skeleton.motion_of(Found(joints, time_s=np.arange(count) / (rate_hz * ratio)), file)
