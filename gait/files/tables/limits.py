"""How much a file may hold or declare. Each is checked before the memory for it is taken."""

from gaitwatch.gait.errors import InputError

MOST_TEXT_BYTES = 256_000_000
"""Of a text file, a folder of JSON, or a workbook once unpacked."""
MOST_CELLS = 40_000_000
"""Rows times the widest row; also frames times the coordinates that are read."""
MOST_ROWS = MOST_CELLS // 4
"""Of a table with a point a row, which has four cells at the least."""
MOST_FRAMES = 500_000
MOST_POSES = 1_500_000
"""Frames times the people who are ever in the picture."""
MOST_AT_ONCE = 200
"""People in one frame."""


def check(count: float, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"has {count:,.0f} {what}, and the limit is {most:,}; export a shorter part")
