"""Finds the recordings and clips in what a user names, which may be a site's whole folder."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.contract.recording import SUFFIX, first_time_s, is_recording
from gaitwatch.nodes.contract.settings import Config, SourceSettings

log = logging.getLogger(__name__)

_ROTATED = re.compile(r"\d{8}T\d{6}\.\d{6}Z")
_IN_A_FOLDER = {SUFFIX, ".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".ts", ".c3d", ".trc", ".bvh"}
"""A table in a folder may be anything, so one of joints must be named."""


@dataclass(frozen=True)
class Footage:
    """One camera's file, or its folder of rotated files. Several may have one source's name."""

    source: SourceSettings
    starts_s: tuple[float, ...]
    """When each of its files begins: 0 for a clip whose date is not known."""
    recorded: bool


def find_footage(
    given: Iterable[str | Path], config: Config, like: str | None = None, start_s: float = 0.0
) -> list[Footage]:
    """In order of time. `start_s` is when the clips begin, since only recordings hold their dates."""
    clips, found = Inputs(config, like), list[Footage]()
    own_files = {Path(source.url).resolve(): source for source in config.sources if source.is_file}
    paths = {path.resolve(): path for each in given for path in _files(Path(each))}
    for resolved, path in paths.items():
        if is_recording(path):
            found += _recorded(path, config, like)
        elif resolved in own_files and not like:
            found.append(Footage(own_files[resolved].model_copy(update={"loop": False}), (start_s,), False))
        else:  # clips that only borrow a source's settings are not views of one lane
            [source] = clips.sources(path)
            found.append(Footage(source.model_copy(update={"lane": None}), (start_s,), False))
    if not found:
        raise InputError(f"{', '.join(map(str, given))}: holds no frames; record again")
    return sorted(found, key=lambda footage: footage.starts_s[0])


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder; check the path")
    if not path.is_dir():
        return [path]
    if found := list(_within(path)):
        return found
    if any(path.glob("*.sqlite")) or not any(each.is_file() for each in path.glob("[!.]*")):
        raise InputError(f"{path}: holds no recording or video; a site makes recordings under [recording]")
    return [path]  # of images, or of a pose tool's frames


def _within(folder: Path) -> Iterator[Path]:
    entries = sorted(folder.glob("[!.]*"))
    recordings = [entry for entry in entries if entry.suffix == SUFFIX]
    if recordings and all(_ROTATED.fullmatch(entry.stem) for entry in recordings):
        yield folder
        return
    for entry in entries:
        if entry.is_dir() and not entry.is_symlink():
            yield from _within(entry)
        elif entry.suffix.lower() in _IN_A_FOLDER:
            yield entry


def _recorded(path: Path, config: Config, like: str | None) -> Iterator[Footage]:
    files = sorted(path.glob(f"*{SUFFIX}")) if path.is_dir() else [path]
    if not any(file.stat().st_size for file in files):
        log.warning("%s is empty; left it out", path)
        return
    for source in Inputs(config, like).sources(path):
        if not (like or any(own.name == source.channel for own in config.sources)):
            source = source.model_copy(update={"lane": None})
        starts_s = (first_time_s(file, source.channel or source.name) for file in files)
        if known := tuple(start_s for start_s in starts_s if start_s is not None):
            yield Footage(source, known, True)
