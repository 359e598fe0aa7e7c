"""TRC, the marker table of Motion Analysis and OpenSim."""

import re
from pathlib import Path

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.markers import Markers, motion_of
from gaitwatch.gait.files.tables import clock, limits
from gaitwatch.gait.files.tables.file import HEADING_ROWS, File
from gaitwatch.gait.files.tables.numbers import parse_numbers
from gaitwatch.gait.files.tables.picture import Sightings, flat_motion
from gaitwatch.gait.files.tables.points import point_named
from gaitwatch.gait.files.tables.text import write_lines
from gaitwatch.gait.joints import KEYPOINTS, Joint
from gaitwatch.gait.motion import Motion, Motion2D

_ROUNDING_S = 0.006
_HIGHEST_M = 20.0


def _row_with(file: File, start: str) -> int | None:
    firsts = (next(filter(None, row)).lower() for row in file.rows[:HEADING_ROWS])
    return next((i for i, cell in enumerate(firsts) if cell.startswith(start)), None)


def recognises(file: File) -> bool:
    return _row_with(file, "datarate") is not None and _row_with(file, "frame") is not None


def read(file: File) -> Motion | Motion2D:
    keys, names = _row_with(file, "datarate"), _row_with(file, "frame")
    if keys is None or names is None or names < keys + 2:
        raise InputError("has no TRC header, with its rows DataRate and Frame#; export it again")
    said = dict(zip(*(" ".join(row).lower().split() for row in file.rows[keys : keys + 2]), strict=False))
    rate_hz, declared = parse_numbers([[said.get("datarate", ""), said.get("numframes", "")]])[0]
    limits.check(declared, limits.MOST_FRAMES, "frames")
    first = next(column for column, cell in enumerate(file.rows[names]) if cell)
    labels = _labels(file.rows[names][first:])
    numbers = file.numbers[names + 1 : len(file.rows) - file.is_cut, first:]
    if numbers.shape[1] < 5 or not len(numbers := numbers[np.isfinite(numbers[:, 0])]):
        raise InputError("holds no whole frame; export it again")
    if file.is_cut or len(numbers) < declared:
        file.warn_cut(len(numbers), int(declared) if declared > 0 else None)
    labels = labels[: (numbers.shape[1] - 2) // 3]

    def tracks(wanted: list[int]) -> np.ndarray:
        return numbers[:, 2 + 3 * np.array(wanted, int)[:, None] + np.arange(3)]

    time_s = _times(numbers, rate_hz, file)
    if not (np.abs(numbers[:, 4 : 2 + 3 * len(labels) : 3]) > 0).any():
        return _in_a_plane(time_s, labels, numbers, file)
    return motion_of(Markers(time_s, labels, tracks, said.get("units", "")), file)


def _in_a_plane(time_s: np.ndarray, labels: list[str], numbers: np.ndarray, file: File) -> Motion2D:
    """Sports2D writes pixels, or metres with y up, and a z of 0. It calls the unit `m` in both."""
    points = np.full((len(numbers), len(KEYPOINTS), 3), np.nan)
    for index, label in sorted(enumerate(labels), key=lambda each: "nose" in each[1].lower()):
        if (point := point_named(label)) is not None:
            points[:, point, :2] = numbers[:, 2 + 3 * index : 4 + 3 * index]
    metres = not (np.abs(points[..., 1]) > _HIGHEST_M).any()
    return flat_motion(
        Sightings(time_s, np.arange(len(points)), points, [""] * len(points), metres=metres), file
    )


def _labels(row: list[str]) -> list[str]:
    """A label and two blanks is the rule. Some writers leave out the blanks, or name each axis."""
    cells = row[2:] if len(row) > 3 else " ".join(row).split()[2:]
    if len(cells) > 3 and not any(cells[1::3] + cells[2::3]):
        return cells[::3]
    labels = list(filter(None, cells))
    stems = [re.sub(r"[ _.]?[xyz]$", "", label, flags=re.I) for label in labels]
    return stems[::3] if stems[::3] == stems[1::3] == stems[2::3] else labels


def _times(numbers: np.ndarray, rate_hz: float, file: File) -> np.ndarray:
    """The time column is often rounded, and then the rate is the better clock."""
    frames, stamps = numbers[:, 0], numbers[:, 1]
    if rate_hz > 0:
        counted_s = clock.to_seconds(frames, "frames", lambda: rate_hz)
        if not clock.counts_up(stamps) or not (np.abs(stamps - stamps[0] - counted_s) > _ROUNDING_S).any():
            return counted_s
    return file.seconds(len(frames), *((stamps, None) if clock.counts_up(stamps) else (frames, "frames")))


def write_trc(path: str | Path, motion: Motion) -> None:
    """The joints that are ever present, in millimetres with y up, as OpenSim takes them."""
    present = [joint for joint in Joint if np.isfinite(motion.joints[:, joint]).any()]
    frames = len(motion.time_s)
    rate = f"{1 / np.median(np.diff(motion.time_s)) if frames > 1 else 1:.6g}"
    lines = [
        f"PathFileType\t4\t(X/Y/Z)\t{Path(path).name}",
        "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartFrame\tOrigNumFrames",
        f"{rate}\t{rate}\t{frames}\t{len(present)}\tmm\t{rate}\t1\t{frames}",
        "Frame#\tTime\t" + "\t".join(f"{joint.name}\t\t" for joint in present),
        "\t\t" + "\t".join(f"{axis}{n}" for n in range(1, len(present) + 1) for axis in "XYZ"),
        "",
    ]
    for frame, (time_s, joints) in enumerate(zip(motion.time_s, motion.joints[:, present], strict=True), 1):
        cells = (f"{1000 * value:.2f}" if np.isfinite(value) else "NaN" for value in joints.ravel())
        lines.append("\t".join([str(frame), f"{time_s:.6f}", *cells]))
    write_lines(path, lines)
