"""Reads a skeleton table in any layout, and writes the project's own."""

from pathlib import Path

import numpy as np

from gaitwatch.gait.files.tables.anatomy import rows_of_the_walker, standardise
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.structure import Found, find_joints
from gaitwatch.gait.files.tables.text import write_lines
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion


def skeleton_in(file: File) -> Motion:
    return motion_of(find_joints(file), file)


def motion_of(found: Found, file: File) -> Motion:
    joints = found.joints
    # Recorders write a joint that was not tracked as zeros. A hip-centred table has one such by design.
    zeros = np.asarray(~joints.any(axis=2))
    zeros[:, Joint.SpineBase] &= zeros.sum(axis=1) > 1
    for axis in range(3):
        zeros |= np.isnan(joints[..., axis])
    np.copyto(joints, np.nan, where=zeros[..., None])
    joints = standardise(joints, file.layout)
    kept = rows_of_the_walker(joints)
    if found.time_s is not None:
        time_s = found.time_s[kept]
    else:
        time_s = file.seconds(len(kept), None if found.time is None else found.time[kept], found.time_unit)
        if file.is_cut:
            file.warn("is cut off in its last row")
    timed = np.isfinite(time_s)
    return Motion(time_s[timed], joints if timed.sum() == len(joints) else joints[kept[timed]])


def write_skeleton(path: str | Path, motion: Motion) -> None:
    """Writes `time_s`, then x, y and z of each joint that is ever present. Missing values stay empty."""
    present = [joint for joint in Joint if np.isfinite(motion.joints[:, joint]).any()]
    lines = [",".join(["time_s", *(f"{joint.name}_{axis}" for joint in present for axis in "xyz")])]
    for time_s, joints in zip(motion.time_s, motion.joints[:, present], strict=True):
        cells = (f"{value:.5f}" if np.isfinite(value) else "" for value in joints.ravel())
        lines.append(",".join([f"{time_s:.6f}", *cells]))
    write_lines(path, lines)
