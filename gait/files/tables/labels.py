"""Tables of labelled walks: `path,subject,label`, and any other columns."""

import contextlib
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS, Gait
from gaitwatch.gait.files.tables.text import read_sheets

_REQUIRED = ("path", "subject", "label")
WALK_COLUMNS = ("walk_start_s", "walk_end_s", "walk_track")
"""For a file with several walkers: which walk the row is about. The first is enough."""


@dataclass(frozen=True)
class LabelledFile:
    path: Path
    """Joined to the table's folder."""
    subject: str
    label: Gait | None
    """None where the cell is empty: no verdict is expected."""
    columns: dict[str, str]
    """The whole row as written, by lower-case column name."""
    walk_s: tuple[float, float] | None = None
    """From when to when, in the file's own time, the labelled person walks."""


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def parse_gait(text: str) -> Gait | None:
    """The gait that a person means by `Left limp` or `LEFT-LIMP`, or None if there is no such gait."""
    return next((gait for gait in GAITS if gait == _plain(text)), None)


def read_labels(path: str | Path, gaits: bool = True) -> list[LabelledFile]:
    """The rows of a label table. Every file that it names must exist.

    With `gaits` false the label column is optional, and a label that is no gait is read as None.
    """
    required = _REQUIRED if gaits else _REQUIRED[:2]
    sheets = read_sheets(path)
    headers = ((s, i) for s in sheets for i, row in enumerate(s) if set(required) <= set(map(_plain, row)))
    rows, start = next(headers, (sheets[0], None))
    if start is None:
        found = ", ".join(rows[0])[:80]
        raise InputError(f"{path}: no header with {', '.join(required)} (found {found}); add those columns")
    header = [_plain(name) for name in rows[start]]
    if twice := [name for name in _REQUIRED if header.count(name) > 1]:
        raise InputError(f"{path}: has two columns named {twice[0]}; remove one")
    files = [
        _labelled_file(Path(path), dict(zip(header, row + [""] * len(header), strict=False)), gaits)
        for row in rows[start + 1 :]
        if row != rows[start] and not row[0].startswith("#")
    ]
    if not files:
        raise InputError(f"{path}: has a header but no rows; list the recordings under it")
    return files


def _labelled_file(table: Path, columns: dict[str, str], gaits: bool) -> LabelledFile:
    name, subject, text = (columns.get(key, "") for key in _REQUIRED)
    if not name:
        raise InputError(f"{table}: a row of subject {subject!r} has no path; fill it in or remove the row")
    spellings = (name, *(unicodedata.normalize(form, name.replace("\\", "/")) for form in ("NFC", "NFD")))
    found = next((table.parent / s for s in spellings if (table.parent / s).exists()), None)
    if found is None:
        advice = "" if name.isascii() else ", and the table should be saved as UTF-8"
        raise InputError(f"{table}: {name!r} does not exist; paths are relative to the table{advice}")
    if not subject:
        raise InputError(f"{table}: {name} has no subject; say who walks, so that people can be kept apart")
    label = parse_gait(text)
    if gaits and text and label is None:
        raise InputError(f"{table}: {name} has the label {text!r}; use {', '.join(GAITS)} or an empty cell")
    # A spreadsheet's stray capital must not put one person on both sides of a split.
    return LabelledFile(found, subject.casefold(), label, columns, _walk_s(table, columns))


def _walk_s(table: Path, columns: dict[str, str]) -> tuple[float, float] | None:
    start, end = (columns.get(key, "").replace(",", ".") for key in WALK_COLUMNS[:2])
    if not (start or end):
        return None
    with contextlib.suppress(ValueError):
        if 0 <= float(start) <= float(end or start) < math.inf:
            return float(start), float(end or start)
    raise InputError(
        f"{table}: {columns['path']} has a walk from {start!r} to {end!r}; give seconds, in order"
    )
