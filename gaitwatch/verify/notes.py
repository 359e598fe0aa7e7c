"""The table of an acceptance test: when each person walked, in which lane, and how."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS, Gait
from gaitwatch.gait.files.tables import parse_gait
from gaitwatch.gait.files.tables.text import read_sheets
from gaitwatch.verify.times import Calendar
from gaitwatch.verify.walks import Span

_HEADINGS = {
    "time": ("time", "timestamp", "datetime", "date time", "when", "start", "time s"),
    "gait": ("gait", "label"),
    "lane": ("lane",),
    "camera": ("camera", "source", "file", "path"),
    "date": ("date", "day"),
    "subject": ("subject", "walker", "who", "person"),
}
_SHORT_GAITS: dict[str, Gait] = {"left": "left_limp", "right": "right_limp", "abnormal": "other_abnormal"}
_MOST_NAMED = 12


@dataclass(frozen=True)
class Camera:
    lane: str
    file: str = ""
    began_s: float | None = None
    """When its footage begins. None for a journal."""


@dataclass(frozen=True, eq=False)
class Note:
    number: int
    """Among the table's walks, from 1."""
    text: str
    """The time as written."""
    span: Span
    cameras: tuple[str, ...]
    """Those that should have seen it."""
    gait: Gait
    subject: str | None


def read_notes(path: Path, cameras: Mapping[str, Camera], calendar: Calendar) -> list[Note]:
    sheets = read_sheets(path)
    headers = ((s, i) for s in sheets for i, row in enumerate(s) if {"time", "gait"} <= _columns(row).keys())
    rows, start = next(headers, (sheets[0], None))
    if start is None:
        found = ", ".join(rows[0])[:80]
        raise InputError(f"{path}: no header with time, lane and gait (found {found}); add those columns")
    columns, notes = _columns(rows[start]), list[Note]()
    for row in rows[start + 1 :]:
        if row != rows[start] and not row[0].startswith("#"):
            cells = {name: row[place] for name, place in columns.items() if place < len(row)}
            try:
                notes.append(_note(len(notes) + 1, cells, cameras, calendar))
            except InputError as error:
                raise InputError(f"{path}: walk {len(notes) + 1} ({', '.join(row)[:80]}): {error}") from None
    if not notes:
        raise InputError(f"{path}: has a header but no rows; list the walks under it")
    return notes


def _plain(text: str) -> str:
    return re.sub(r"[\s_()-]+", " ", text.casefold()).strip()


def _columns(row: list[str]) -> dict[str, int]:
    cells = list(map(_plain, row))
    found = {name: [cells.index(h) for h in headings if h in cells] for name, headings in _HEADINGS.items()}
    return {name: places[0] for name, places in found.items() if places}


def _note(number: int, cells: dict[str, str], cameras: Mapping[str, Camera], calendar: Calendar) -> Note:
    said = cells.get("gait", "")
    if not (gait := parse_gait(said) or _SHORT_GAITS.get(_plain(said))):
        raise InputError(f"{said!r} is no gait; use {', '.join(GAITS)}")
    names = _cameras(cells.get("camera") or cells.get("lane", ""), cameras, lanes=not cells.get("camera"))
    starts_s = [start_s for name in names if (start_s := cameras[name].began_s) is not None]
    day = cells.get("date", "").removesuffix(" 00:00:00")  # as a spreadsheet stores one
    text = f"{day} {cells.get('time', '')}".strip()
    span = calendar.span(text, min(starts_s, default=None))
    return Note(number, text, span, names, gait, cells.get("subject", "").casefold() or None)


def _cameras(said: str, cameras: Mapping[str, Camera], lanes: bool) -> tuple[str, ...]:
    """A lane's name, a source's or a file's. It may be left out if there is only one lane."""
    known = sorted({camera.lane for camera in cameras.values()})
    if not said and len(known) == 1:
        return tuple(cameras)
    file = _plain(Path(said.replace("\\", "/")).name)
    in_lane = [name for name, camera in cameras.items() if _plain(camera.lane) == _plain(said)]
    named = [name for name in cameras if _plain(name) == _plain(said)]
    filed = [name for name, camera in cameras.items() if file and _plain(camera.file) == file]
    if found := (in_lane if lanes else []) or named or filed or in_lane:
        return tuple(found)
    listed = ", ".join(known[:_MOST_NAMED]) or "none"
    raise InputError(f"no lane or camera is named {said!r} (lanes: {listed}); mend it, or give the --config")
