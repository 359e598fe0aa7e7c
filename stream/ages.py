"""How long files have gone unchanged, by a stopwatch, so that no clock jump makes one old."""

import contextlib
import json
import math
import os
import time
from pathlib import Path

from gaitwatch.stream.stopwatch import Moment

_SAVE_S = 600.0


class FileAges:
    """Kept in `ledger`, above the files. No age is ever too high, so processes may overwrite each other's."""

    def __init__(self, ledger: Path) -> None:
        self._ledger = ledger
        self._saved_s = -math.inf
        self._moment = Moment.now()
        self._files: dict[str, list[float]] | None = {}
        """By name: when it was changed, and its age."""
        try:
            boot, uptime_s, files = json.loads(ledger.read_bytes())
            self._files = {
                name: [float(changed_s), float(age_s)] for name, (changed_s, age_s) in files.items()
            }
            self._moment = Moment(boot, float(uptime_s))
        except FileNotFoundError:
            self._files = None
        except (OSError, ValueError, TypeError, AttributeError):
            pass

    def update(self, changed_s: dict[Path, float]) -> dict[Path, float]:
        """From each file's modification time, its age in seconds."""
        now, ages_s, files = Moment.now(), {}, {}
        for path, stamp_s in changed_s.items():
            name = path.relative_to(self._ledger.parent).as_posix()
            if (
                self._files is None
            ):  # from before the ledger: the age that it had when its folder last changed
                ages_s[path] = max(0.0, min(time.time(), path.parent.stat().st_mtime) - stamp_s)
            else:
                known_s, age_s = self._files.get(name, (None, 0.0))
                ages_s[path] = age_s + now.since(self._moment) if known_s == stamp_s else 0.0
            files[name] = [stamp_s, ages_s[path]]
        self._files, self._moment = files, now
        if now.uptime_s - self._saved_s > _SAVE_S:
            self.save()
        return ages_s

    def save(self) -> None:
        if self._files is None:
            return
        self._saved_s = time.monotonic()
        draft = self._ledger.with_suffix(f".{os.getpid()}")
        with contextlib.suppress(OSError):  # on a full disk, pruning matters more
            try:
                draft.write_text(json.dumps([*self._moment, self._files]))
                draft.replace(self._ledger)
            finally:
                draft.unlink(missing_ok=True)
