"""One marked picture for each alert. They are files beside the journal, so no backup or sink gets one."""

import contextlib
import hashlib
import io
import time
from pathlib import Path

from gaitwatch.gait.evidence import Box
from gaitwatch.nodes.contract.settings import Config

_PRUNE_EVERY_S = 30.0


class Snapshots:
    def __init__(self, config: Config) -> None:
        self._folder = config.state_dir / "snapshots"
        self._keep_s = 0.0
        if config.snapshots:
            self._keep_s = 3600 * min(config.snapshots.retention_hours, 24 * config.journal.retention_days)
        self._prune_s = 0.0
        self.problem = ""

    def save(self, walk_id: str, jpeg: bytes, box: Box | None) -> None:
        """A failure costs the picture, and never the alert."""
        if not (self._keep_s and box):
            return
        from PIL import Image, ImageDraw

        try:
            image = Image.open(io.BytesIO(jpeg)).convert("RGB")
            edges = [edge * size for edge, size in zip(box, 2 * image.size, strict=True)]
            for colour, width in (("white", 7), ("red", 5)):
                ImageDraw.Draw(image).rectangle(edges, outline=colour, width=width)
            self._folder.mkdir(mode=0o700, exist_ok=True)
            image.save(self._path(walk_id), "JPEG", quality=85)
            self.problem = ""
        except (OSError, ValueError) as error:
            self.problem = f"a snapshot could not be written to {self._folder} ({error})"

    def find(self, walk_id: str) -> Path | None:
        return self._path(walk_id) if self._is_current(self._path(walk_id)) else None

    def remove(self, walk_id: str) -> None:
        self._path(walk_id).unlink(missing_ok=True)

    def prune(self, now_s: float) -> None:
        """All of them go once the site turns snapshots off."""
        if now_s >= self._prune_s:
            self._prune_s = now_s + _PRUNE_EVERY_S
            for path in self._folder.glob("*.jpg"):
                if not self._is_current(path):
                    with contextlib.suppress(OSError):
                        path.unlink()

    def _is_current(self, path: Path) -> bool:
        """A clock that jumps, either way, makes a picture go early rather than late."""
        try:
            return abs(time.time() - path.stat().st_mtime) < self._keep_s
        except OSError:
            return False

    def _path(self, walk_id: str) -> Path:
        return self._folder / f"{hashlib.sha256(walk_id.encode()).hexdigest()[:32]}.jpg"
