"""Reads the rows of a damaged SQLite file straight from its pages (https://sqlite.org/fileformat2.html).

SQL reaches a row only through the pages above it, so one lost page can hide a whole table.
Python's sqlite3 does not include SQLite's own recovery extension.
"""

import contextlib
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

MAGIC = b"SQLite format 3\0"
_USUAL_PAGE_BYTES = 4096
_TABLE_LEAF = 13
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_REAL = 7


def rows(path: Path) -> Iterator[tuple[int, list[Any]]]:
    """The row id and values of each whole row, of any table. An INTEGER PRIMARY KEY's value is None."""
    with path.open("rb") as file:
        header = file.read(18)
        size = int.from_bytes(header[16:])
        if not header.startswith(MAGIC) or size < 512 or size.bit_count() != 1:
            size = _USUAL_PAGE_BYTES
        for number in range(2, path.stat().st_size // size + 1):
            page = _page(file, number, size)
            if page[:1] != bytes([_TABLE_LEAF]):
                continue
            for pointer in range(8, min(size, 8 + 2 * int.from_bytes(page[3:5])), 2):
                with contextlib.suppress(ValueError, IndexError, struct.error):
                    row_id, payload = _cell(file, page, int.from_bytes(page[pointer : pointer + 2]))
                    yield row_id, _values(payload)


def _page(file: BinaryIO, number: int, size: int) -> bytes:
    try:
        file.seek((number - 1) * size)
        return file.read(size)
    except OSError:  # a bad sector
        return b""


def _cell(file: BinaryIO, page: bytes, at: int) -> tuple[int, bytes]:
    size = len(page)
    length, at = _varint(page, at)
    row_id, at = _varint(page, at)
    if length <= size - 35:
        return row_id, page[at : at + length]
    least = (size - 12) * 32 // 255 - 23
    local = least + (length - least) % (size - 4)
    local = local if local <= size - 35 else least
    payload, link, seen = page[at : at + local], page[at + local : at + local + 4], {0}
    while len(payload) < length and (number := int.from_bytes(link)) not in seen:
        seen.add(number)
        overflow = _page(file, number, size)
        payload, link = payload + overflow[4:], overflow[:4]
    return row_id, payload[:length]


def _values(payload: bytes) -> list[Any]:
    body, at = _varint(payload, 0)
    header_end, values = body, list[Any]()
    while at < header_end:
        kind, at = _varint(payload, at)
        length = 8 if kind == _REAL else _INTEGER_BYTES.get(kind, max(0, (kind - 12) // 2))
        data, body = payload[body : body + length], body + length
        if kind in _CONSTANTS:
            values.append(_CONSTANTS[kind])
        elif kind == _REAL:
            values += struct.unpack(">d", data)
        elif kind in _INTEGER_BYTES:
            values.append(int.from_bytes(data, signed=True))
        else:
            values.append(data.decode() if kind % 2 else data)
    if body != len(payload):
        raise ValueError("the row is cut short")
    return values


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for place in range(at, at + 8):
        value = value << 7 | data[place] & 127
        if data[place] < 128:
            return value, place + 1
    raise ValueError("no number in a journal is so large")
