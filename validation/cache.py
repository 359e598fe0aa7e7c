"""Keeps what is slow to make in the folder that GAITWATCH_CACHE names. Without it nothing is kept."""

import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")
_ROOT = Path(__file__).parents[1]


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


def remembered(name: str, data: Path, compute: Callable[[], Result]) -> Result:
    """For what gait/ and validation/ make of the data. Any edit there, or to a label, forgets it."""
    digest = hashlib.sha256()
    for folder, pattern in (
        (_ROOT / "gait", "**/*.py"),
        (_ROOT / "gait/simulator/data", "*.*"),
        (_ROOT / "validation", "**/*.py"),
        (data, "*/*/labels.csv"),
    ):
        for source in sorted(folder.glob(pattern)):
            digest.update(source.read_bytes())
    stored = f"{name}_{digest.hexdigest()[:12]}.pickle"
    with kept(stored, lambda draft: draft.write_bytes(pickle.dumps(compute()))) as file:
        return pickle.loads(file.read_bytes())
