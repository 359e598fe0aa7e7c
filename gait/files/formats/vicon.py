"""Vicon's CSV export: sections of devices, joints, model outputs and trajectories, one under another."""

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.markers import Markers, motion_of
from gaitwatch.gait.files.formats.table import marker_columns
from gaitwatch.gait.files.tables import clock
from gaitwatch.gait.files.tables.file import HEADING_ROWS, File
from gaitwatch.gait.files.tables.numbers import parse_numbers
from gaitwatch.gait.motion import Motion

_SECTIONS = ("trajectories", "model outputs", "devices", "joints", "segments")
"""The first two can hold positions."""
_OTHER_SECTIONS = ("events", "gait cycle parameters")
_MOST_HEADING_ROWS = 6


def _sections(file: File) -> dict[str, int]:
    opens_one = any(row[0].lower() in (*_SECTIONS, *_OTHER_SECTIONS) for row in file.rows[:HEADING_ROWS])
    rows = enumerate(file.rows if opens_one else ())
    starts = ((row[0].lower(), i) for i, row in rows if row[0].lower() in _SECTIONS)
    return {name: i for name, i in starts if not any(file.rows[i][1:])}


def recognises(file: File) -> bool:
    """By a section's name above its rate."""
    below = (file.rows[i + 1] for i in _sections(file).values() if i + 1 < len(file.rows))
    return any(row[0][:1].isdigit() and not any(row[2:]) for row in below)


def read(file: File) -> Motion:
    sections = _sections(file)
    start = sections.get(_SECTIONS[0], sections.get(_SECTIONS[1]))
    if start is None:
        raise InputError("has no Trajectories section, or is cut off before it; export it with the markers")
    rows = file.rows[start + 1 :]
    first = next((i for i, row in enumerate(rows[:_MOST_HEADING_ROWS]) if i and row[0][:1].isdigit()), None)
    if first is None:
        raise InputError("holds no whole frame; export it again")
    end = next((i for i in range(first, len(rows)) if rows[i][0].lower() in _SECTIONS), len(rows))
    cut = file.is_cut and end == len(rows)
    numbers = parse_numbers(rows[: end - cut])
    rate_hz, numbers = numbers[0, 0], numbers[first:]
    numbers = numbers[np.isfinite(numbers[:, 0])]
    if cut:
        file.warn_cut(len(numbers))
    labels, columns = marker_columns(list(rows[1:first]))
    time_s = clock.to_seconds(numbers[:, 0], "frames", lambda: rate_hz if rate_hz > 0 else file.rate_hz())
    unit = next((cell for cell in rows[first - 1] if cell in ("mm", "m")), "")
    return motion_of(Markers(time_s, labels, lambda wanted: numbers[:, columns[wanted]], unit), file)
