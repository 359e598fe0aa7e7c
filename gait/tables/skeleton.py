"""Reads a skeleton table in any layout, and writes the project's own."""

from pathlib import Path

import numpy as np

from gait.errors import InputError
from gait.joints import Joint
from gait.motion import Motion
from gait.samples import DEFAULT_FPS
from gait.tables import clock
from gait.tables.anatomy import rows_of_the_walker, standardise
from gait.tables.layout import FOUND_FROM_CONTENT, SkeletonLayout
from gait.tables.structure import find_joints
from gait.tables.text import read_rows, write_lines


def read_skeleton(
    path: str | Path, layout: SkeletonLayout = FOUND_FROM_CONTENT, fps: float | None = None
) -> Motion:
    """One person's movement, with time from 0. `fps` is for a table without a clock, and defaults to 30."""
    rows = read_rows(path)
    try:
        found = find_joints(rows, layout)
        joints = found.joints
        # Recorders write a joint that was not tracked as zeros. A hip-centred table has one such by design.
        zeros = (joints == 0).all(axis=2)
        zeros[:, Joint.SpineBase] &= zeros.sum(axis=1) > 1
        joints[zeros | np.isnan(joints).any(axis=2)] = np.nan
        joints = standardise(joints, layout)
        rows_kept = rows_of_the_walker(joints)
        joints = joints[rows_kept]
        if found.time is None:
            time_s = np.arange(len(joints)) / (fps or DEFAULT_FPS)
        else:
            time_s = clock.to_seconds(found.time[rows_kept], layout.time_unit or found.time_unit, fps)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    timed = np.isfinite(time_s)
    return Motion(time_s[timed], joints[timed])


def write_skeleton(path: str | Path, motion: Motion) -> None:
    """Writes `time_s`, then x, y and z of each joint that is ever present. Missing values stay empty."""
    present = [joint for joint in Joint if np.isfinite(motion.joints[:, joint]).any()]
    lines = [",".join(["time_s", *(f"{joint.name}_{axis}" for joint in present for axis in "xyz")])]
    for time_s, joints in zip(motion.time_s, motion.joints[:, present], strict=True):
        cells = (f"{value:.5f}" if np.isfinite(value) else "" for value in joints.ravel())
        lines.append(",".join([f"{time_s:.6f}", *cells]))
    write_lines(path, lines)
