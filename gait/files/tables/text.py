"""From bytes to text, whatever the encoding."""

import codecs
import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.rows import PADDING, split_rows
from gaitwatch.gait.files.tables.workbook import SIGNATURES, read_workbook

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


@contextlib.contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Puts the file's name before an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_text(path: str | Path) -> str:
    """A file's text, with `\\n` line ends. Unmarked text that is not UTF-8 is read as Windows-1252."""
    with naming(path):
        return load(Path(path))


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            if most < 0:
                limits.check(path.stat().st_size, limits.MOST_TEXT_BYTES, "bytes")
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from error


def load(path: Path) -> str:
    data = read_bytes(path)
    if data.startswith(SIGNATURES):
        raise InputError("is a workbook or an archive, not text; save it as CSV")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"is not valid {error.encoding} text; save it again as UTF-8") from error
    del data
    text = text.rstrip("\x00\x1a")  # what a crash or a DOS editor leaves at the end
    if _CONTROL.search(text):
        raise InputError("is not a text file; save it as UTF-8 text")
    return re.sub(r"\r+\n?", "\n", text)


def opening(data: bytes) -> str:
    """The text in a file's first bytes, or nothing if they are not text."""
    text = _decode(data, "replace").rstrip("\x00\x1a")
    return "" if _CONTROL.search(text) else text.replace("\r", "\n").lstrip(PADDING + "\n")


def write_lines(path: str | Path, lines: list[str]) -> None:
    try:
        Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from error


def _decode(data: bytes, errors: str = "strict") -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors)
    head = data[:200]
    for nulls, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if nulls.count(0) > len(head) / 3:
            return data.decode(encoding, errors)
    try:
        return data.decode("utf-8", errors)
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_rows(path: str | Path) -> list[list[str]]:
    """A table's trimmed cells, without blank rows. Of a workbook, those of the largest sheet."""
    return read_sheets(path)[0]


def read_sheets(path: str | Path) -> list[list[list[str]]]:
    """The rows of each sheet of a workbook, the largest first. A text table is one sheet."""
    with naming(path):
        if Path(path).is_file() and read_bytes(Path(path), 4).startswith(SIGNATURES):
            return list(read_workbook(Path(path)).values())
        return [list(split_rows(load(Path(path))))]
