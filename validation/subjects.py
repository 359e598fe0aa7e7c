"""The one split of people, which holds across all sets.

A person is in one fold wherever they appear, since the sets name them alike. A design is tried on the first
two folds only. The third is put aside, and is scored once a design has been chosen.
"""

import zlib

FOLDS = 3
PUT_ASIDE = 2


def fold(subject: str) -> int:
    return zlib.crc32(subject.encode()) % FOLDS
