"""Where a walk's packed details lie in the journal, and the names that all walks share."""

import json
import secrets
import sqlite3
import zlib
from collections.abc import Sequence
from functools import partial

from gaitwatch.nodes.alert.packing import Details, pack, unpack

_PIECE_BYTES = 440
"""Nine fill a page. Whole, a walk of just over half a page would waste the other half."""
PIECE_BITS = 16
"""A piece's number is its event's `seq`, shifted by this much, plus its place."""
_NUMBER_BITS = 40


def write_details(db: sqlite3.Connection, seq: int, details: Details, fine: bool) -> None:
    packed = pack(details, partial(numbers_of, db), fine)
    pieces = (packed[at : at + _PIECE_BYTES] for at in range(0, len(packed), _PIECE_BYTES))
    db.executemany("INSERT OR REPLACE INTO pieces VALUES (?, ?)", enumerate(pieces, seq << PIECE_BITS))


def read_details(db: sqlite3.Connection, seq: int) -> Details:
    """Those of an earlier format are JSON until the site has packed them."""
    row = db.execute("SELECT details FROM walks WHERE seq = ?", (seq,)).fetchone()
    if row and row[0] != "{}":
        return json.loads(row[0])
    query = "SELECT bytes FROM pieces WHERE piece >= ? AND piece < ? ORDER BY piece"
    packed = b"".join(piece for (piece,) in db.execute(query, piece_range(seq)))
    return unpack(packed, partial(_names_of, db)) if packed else {}


def piece_range(seq: int) -> tuple[int, int]:
    return seq << PIECE_BITS, (seq + 1) << PIECE_BITS


def is_whole(packed: bytes) -> bool:
    try:
        zlib.decompress(packed)
    except zlib.error:
        return False
    return True


def numbers_of(db: sqlite3.Connection, names: Sequence[str]) -> list[int]:
    """New names are numbered from a random start, so none takes the number of one that was lost to damage."""
    query = "SELECT name, number FROM names WHERE name IN (SELECT value FROM json_each(?))"
    known = dict(db.execute(query, (json.dumps(names),)))
    if new := [name for name in names if name not in known]:
        numbered = {name: number for number, name in enumerate(new, secrets.randbits(_NUMBER_BITS))}
        db.executemany("INSERT INTO names (name, number) VALUES (?, ?)", numbered.items())
        known |= numbered
    return [known[name] for name in names]


def _names_of(db: sqlite3.Connection, numbers: Sequence[int]) -> list[str] | None:
    query = "SELECT number, name FROM names WHERE number IN (SELECT value FROM json_each(?))"
    known = dict(db.execute(query, (json.dumps(numbers),)))
    return [known[number] for number in numbers] if len(known) == len(numbers) else None
