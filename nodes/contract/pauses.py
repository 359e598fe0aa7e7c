"""Which sources are paused. It is kept in the state folder, so that a pause outlasts a restart."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pydantic import TypeAdapter

from gaitwatch.gait.errors import InputError

FILE = "paused.json"
FORMAT = 1


@dataclass(frozen=True, slots=True)
class Pauses:
    """A pause is its reason, which may be empty. The monitor also sends this to every acquire node."""

    site: str | None = None
    """Covers every source, and those that are added meanwhile."""
    sources: dict[str, str] = field(default_factory=dict)

    def of(self, source: str) -> str | None:
        return self.sources.get(source, self.site)


_STORED = TypeAdapter(Pauses)


def read_pauses(state_dir: Path) -> Pauses:
    path = state_dir / FILE
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise InputError(f"{path}: written by a newer gaitwatch; upgrade, or run `gaitwatch resume`")
        return _STORED.validate_python(stored)
    except FileNotFoundError:
        return Pauses()
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError(f"{path}: cannot be read; `gaitwatch resume` writes it afresh") from None


def write_pauses(state_dir: Path, pauses: Pauses) -> None:
    draft = state_dir / f"{FILE}.new"
    draft.write_text(json.dumps({"format": FORMAT} | asdict(pauses)))
    draft.chmod(0o644)  # root may write it for the site's user; the folder keeps others out
    draft.replace(state_dir / FILE)
