"""Keeps what is slow to make in the folder that GAITWATCH_CACHE names. Without it nothing is kept."""

import hashlib
import os
import pickle
import re
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")
_ROOT = Path(__file__).parents[1]
_ALL_CODE = ("gait/**/*.py", "gait/simulator/data/*.*", "validation/**/*.py")
_NO_EFFECT = re.compile(
    r'""".*?"""|# [^\n]*|^from \S+ import \(.*?\)|^(from|import) [^\n]*|,(?=\s*[)\]}])|\s', re.S | re.M
)


@contextmanager
def kept(name: str, make: Callable[[Path], object]) -> Iterator[Path]:
    """A file gets its name only when it is whole, so a run that was stopped can go on."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(os.environ.get("GAITWATCH_CACHE") or scratch) / name
        if not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            draft = file.with_stem(f"{file.stem}.{os.getpid()}.part")
            make(draft)
            draft.replace(file)
        yield file


def code_digest(patterns: Iterable[str]) -> str:
    """Of what these source files do: their comments, docstrings, imports and layout are left out."""
    texts = (file.read_text(encoding="utf-8") for pattern in patterns for file in sorted(_ROOT.glob(pattern)))
    return hashlib.sha256("".join(_NO_EFFECT.sub("", text) for text in texts).encode()).hexdigest()[:12]


def remembered(
    name: str, data: Path, compute: Callable[[], Result], code: Iterable[str] = _ALL_CODE
) -> Result:
    """For what the files that match `code` make of the data. A change there, or to a label, forgets it."""
    labels = b"".join(file.read_bytes() for file in sorted(data.glob("*/*/labels.csv")))
    stored = f"{name}_{code_digest(code)}_{zlib.crc32(labels):08x}.pickle"
    with kept(stored, lambda draft: draft.write_bytes(pickle.dumps(compute()))) as file:
        return pickle.loads(file.read_bytes())
