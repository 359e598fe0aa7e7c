"""A table of cameras for `init`: a row for each, and a column for each of a source's keys."""

import re
import tomllib
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_rows
from gaitwatch.nodes.contract.settings import SourceSettings, is_device
from gaitwatch.nodes.contract.settings.credentials import is_url

_REQUIRED = ("name", "url")
_TEXT = {*_REQUIRED, "username", "password", "lane", "channel", "body", "sheet"}
"""Kept as they are typed, even where that looks like a number. So are tags."""
_PATHS = ("ca_file", "key_file")
_TAG = "tags."


def read_cameras(path: Path) -> list[dict[str, Any]]:
    """An empty cell leaves its key out. Paths are relative to the table."""
    # No cell is ever quoted in an error, since it could be a password.
    rows = [row for row in read_rows(path) if not row[0].startswith("#")]
    start = next((at for at, row in enumerate(rows) if set(_REQUIRED) <= set(map(_key, row))), None)
    if start is None:
        raise InputError(f"{path}: a row must name the columns, with name and url among them")
    keys, rows = [_key(cell) for cell in rows[start]], rows[start + 1 :]
    for key in filter(None, keys):
        if keys.count(key) > 1:
            raise InputError(f"{path}: has two columns named {key}; remove one")
        if key not in SourceSettings.model_fields and not key.startswith(_TAG):
            raise InputError(
                f"{path}: the column {key} is no key of a source; remove it, or name it tags.{key} to keep it"
            )
    if not rows:
        raise InputError(f"{path}: has a header but no rows; list the cameras under it")
    return [_camera(path, number, keys, row) for number, row in enumerate(rows, 1)]


def _key(cell: str) -> str:
    return _TAG + cell[len(_TAG) :] if cell.lower().startswith(_TAG) else re.sub(r"[\s-]+", "_", cell.lower())


def _camera(path: Path, number: int, keys: list[str], row: list[str]) -> dict[str, Any]:
    camera: dict[str, Any] = {}
    for key, cell in zip(keys + [""] * len(row), row, strict=False):
        if not cell:
            continue
        if not key:
            raise InputError(f"{path}: camera {number} has a cell under no column; quote text with a comma")
        if key.startswith(_TAG):
            camera.setdefault("tags", {})[key.removeprefix(_TAG)] = cell
        elif key == "tags":
            raise InputError(f"{path}: give each tag a column of its own, such as tags.vms_id")
        elif key in _PATHS or (key == "url" and not (is_url(cell) or is_device(cell))):
            camera[key] = str((path.parent / cell).absolute())
        else:
            camera[key] = cell if key in _TEXT else _value(cell)
    if missing := [key for key in _REQUIRED if key not in camera]:
        raise InputError(f"{path}: camera {number} has no {missing[0]}; fill it in, or remove the row")
    return camera


def _value(cell: str) -> Any:
    """As TOML reads it, or else as text."""
    if cell.lower() in ("true", "false", "yes", "no"):
        return cell.lower() in ("true", "yes")
    try:
        return tomllib.loads("value = " + re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", cell))["value"]
    except (ValueError, RecursionError):
        return cell
