"""Makes each file that is named on the command line a source of its own."""

import itertools
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats import holds_motion, read_motion
from gaitwatch.gait.motion import Motion, Motion2D
from gaitwatch.nodes.contract.recording import is_recording, recorded_sources
from gaitwatch.nodes.contract.settings import NAME_LENGTH, Config, SourceSettings, is_device
from gaitwatch.nodes.contract.settings.credentials import is_url, shown
from gaitwatch.nodes.contract.settings.file import describe

_CONNECTION_KEYS = {"name", "url", "username", "password", "loop", "channel"}
_PUSHED = "stream"


class Inputs:
    """A file takes the settings of the configured source `like`, else of the one with its path or its
    recorded name, else of the only one. Failing those, a recording has the settings it was made with.
    """

    def __init__(self, config: Config, like: str | None = None, **settings: Any) -> None:
        self._configured = {source.name: source for source in config.sources}
        if like and like not in self._configured:
            known = ", ".join(self._configured) or "none"
            raise InputError(f"no source is named {like!r}; give a --config that has it (it has: {known})")
        self._like = like
        self._settings = {key: value for key, value in settings.items() if value is not None}
        self._names: set[str] = set()

    def sources(self, given: Path | str) -> list[SourceSettings]:
        """One, or as many as a recording holds."""
        url, path = str(given), Path(given)
        if is_url(url) or is_device(url):
            raise InputError(f"{shown(url)}: is a live source; name it in a config and use `gaitwatch run`")
        if is_recording(path) and path.stat().st_size:
            recorded = recorded_sources(path).items()
            return [self._source(url, name, settings | {"channel": name}) for name, settings in recorded]
        return [self._source(url, path.absolute().name if path.is_dir() else path.stem, {})]

    def pushed(self) -> SourceSettings:
        """For frames that come from a program. It has the name of the source whose settings it takes."""
        template = self._template(_PUSHED, None)
        return self._source(_PUSHED, template.name if template else _PUSHED, {})

    def motion(self, path: Path, in_space: bool = False) -> Motion | Motion2D:
        """The whole of a file of joints, markers or keypoints."""
        if not path.exists():
            raise InputError(f"{path}: no such file or folder; check the path")
        if not holds_motion(path):
            raise InputError(f"{path}: holds no joints; give a C3D, TRC, BVH, JSON or table file")
        source = self._source(str(path), path.stem, {})
        return read_motion(path, source, source.fps, in_space)

    def skeleton(self, path: Path) -> Motion:
        motion = self.motion(path, in_space=True)
        if isinstance(motion, Motion2D):
            raise InputError(f"{path}: holds points in a picture, and this needs 3D joints; use `analyze`")
        return motion

    def _source(self, url: str, name: str, recorded: dict[str, Any]) -> SourceSettings:
        settings = recorded
        if template := self._template(url, recorded.get("channel")):
            settings = template.model_dump(exclude=_CONNECTION_KEYS) | {"channel": recorded.get("channel")}
        try:
            return SourceSettings(**settings | self._settings, name=self._unique(name), url=url)
        except ValidationError as error:
            raise InputError(f"{url}: {describe(error, SourceSettings)}") from None

    def _template(self, url: str, channel: str | None) -> SourceSettings | None:
        sources: Iterable[SourceSettings] = self._configured.values()
        same_file = (s for s in sources if s.is_file and Path(s.url).resolve() == Path(url).resolve())
        only = next(iter(sources)) if len(self._configured) == 1 else None
        return self._configured.get(self._like or channel or "") or next(same_file, only)

    def _unique(self, name: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:NAME_LENGTH] or "input"
        numbered = (f"{stem[: NAME_LENGTH - 8]}-{number}" for number in itertools.count(2))
        name = next(n for n in itertools.chain([stem], numbered) if n.lower() not in self._names)
        self._names.add(name.lower())
        return name
