"""Spreadsheets (.xlsx, .ods and .xls) as rows of text."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LEAST_MEMORY, _MEMORY_PER_BYTE, _MOST_MEMORY = 256_000_000, 150, 2_000_000_000
_TIMEOUT_S = 120
_DAMAGED = "is a damaged or protected workbook, or another kind of archive; save it as CSV"


def read_workbook(path: Path) -> dict[str, list[list[str]]]:
    """The visible sheets that hold anything, by name, the largest first."""
    from gaitwatch.gait.files.tables import sheets as program

    _check_unpacked_size(path)
    memory = min(_LEAST_MEMORY + _MEMORY_PER_BYTE * path.stat().st_size, _MOST_MEMORY)
    command = [sys.executable, "-P", program.__file__, str(path), str(memory)]
    try:
        # Printing a backtrace without memory can hang.
        quiet = os.environ | {"RUST_BACKTRACE": "0"}
        done = subprocess.run(command, capture_output=True, timeout=_TIMEOUT_S, env=quiet, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"takes over {_TIMEOUT_S} s to unpack; save it as CSV") from None
    if done.returncode == program.DAMAGED:
        raise InputError(_DAMAGED)
    if done.returncode:
        raise InputError(
            f"is too large to unpack in the limit of {memory // 10**6} MB, or damaged; "
            "clear any stray cell far from the table, or save it as CSV"
        )
    sheets = {name: rows for name, rows in json.loads(done.stdout).items() if rows}
    if not sheets:
        raise InputError("is empty; give a table with at least one row")
    return dict(sorted(sheets.items(), key=lambda sheet: -len(sheet[1]) * len(sheet[1][0])))


def _check_unpacked_size(path: Path) -> None:
    with path.open("rb") as file:
        if file.read(4) != SIGNATURES[0]:
            return
        try:
            size = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
        except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
            raise InputError(_DAMAGED) from None
    limits.check(size, limits.MOST_TEXT_BYTES, "bytes when unpacked")
