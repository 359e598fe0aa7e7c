"""The files that gait labs and pose tools write, told apart by their content.

A new format is a module that recognises and reads a `File`, and a line in `FORMATS`.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import (
    bvh,
    c3d,
    pose_array,
    pose_folder,
    pose_json,
    table,
    trc,
    unread,
    vicon,
)
from gaitwatch.gait.files.tables import keypoints
from gaitwatch.gait.files.tables.clock import warn_if_unused
from gaitwatch.gait.files.tables.file import File, read_table
from gaitwatch.gait.files.tables.layout import FOUND_FROM_CONTENT, SkeletonLayout
from gaitwatch.gait.files.tables.text import naming
from gaitwatch.gait.motion import Motion, Motion2D

__all__ = ["holds_motion", "read_motion"]


class Format(NamedTuple):
    recognises: Callable[[File], bool]
    read: Callable[[File], Motion | Motion2D]
    suffixes: tuple[str, ...] = ()
    """A file of such a name that nothing recognises is given to `read`, which says what is wrong."""
    tabular: bool = False
    """Recognised by its rows, which a workbook has too."""


FORMATS = (
    Format(pose_folder.recognises, pose_folder.read),
    Format(pose_array.recognises, pose_array.read),
    Format(c3d.recognises, c3d.read, (".c3d",)),
    Format(bvh.recognises, bvh.read, (".bvh",)),
    Format(pose_json.recognises, pose_json.read, (".json", ".jsonl")),
    Format(unread.recognises, unread.read),
    Format(trc.recognises, trc.read, (".trc",), tabular=True),
    Format(vicon.recognises, vicon.read, tabular=True),
)
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".tab", ".xlsx", ".xlsm", ".xls", ".ods"}
_ROW_OF_NUMBERS = re.compile(r"\d[ \t,;|]+-?\d+[.,]\d+[ \t,;|]+-?\d")


def holds_motion(path: str | Path) -> bool:
    """Whether this is for `read_motion`, and is no video, folder of images or recording."""
    file = File(path, FOUND_FROM_CONTENT, None)
    with naming(path):
        return _is_table(file) or _named_as(file) is not None or _recognised(file, tabular=False) is not None


def read_motion(
    path: str | Path,
    layout: SkeletonLayout = FOUND_FROM_CONTENT,
    fps: float | None = None,
    in_space: bool = False,
) -> Motion | Motion2D:
    """One person in space, or everyone in a picture, with time from 0. `fps` is for a file without times.

    Where a pose tool has only guessed at depth, it is left out unless `in_space` asks for it.
    """
    motion = read_table(File(path, layout, fps, in_space=in_space), _read)
    if fps and layout.slow_motion == 1 and len(motion.time_s) > 1:
        warn_if_unused(path, fps, 1 / float(np.median(np.diff(motion.time_s))))
    return replace(motion, time_s=motion.time_s / layout.slow_motion)


def _read(file: File) -> Motion | Motion2D:
    known = _recognised(file, tabular=False)
    if known is None and _is_table(file):
        known = _recognised(file, tabular=True)
    elif known is None and (known := _named_as(file)) is None:
        raise InputError("holds no joints, markers or keypoints; give a C3D, TRC, BVH, JSON or table file")
    return known.read(file) if known else keypoints.keypoints_in(file) or table.read(file)


def _recognised(file: File, tabular: bool) -> Format | None:
    return next((each for each in FORMATS if each.tabular == tabular and each.recognises(file)), None)


def _named_as(file: File) -> Format | None:
    suffix = "" if file.path.is_dir() else file.path.suffix.lower()
    return next((each for each in FORMATS if suffix in each.suffixes), None)


def _is_table(file: File) -> bool:
    if file.path.is_dir():
        return False
    if file.path.suffix.lower() in _TABLE_SUFFIXES or file.is_workbook:
        return True
    return sum(bool(_ROW_OF_NUMBERS.search(line[:2000])) for line in file.head.split("\n")) >= 3
