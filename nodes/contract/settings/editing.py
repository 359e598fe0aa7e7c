"""Changes the sources in a configuration file, and keeps its comments and its layout."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Array

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_text
from gaitwatch.nodes.contract.settings.file import parse_config

SourceChanges = Mapping[str, Mapping[str, Any]]
"""By source, the new value of each key. None removes the key."""


def read_config(path: Path) -> str:
    return read_text(path).replace("\r\n", "\n").replace("\r", "\n")


def edited_sources(path: Path, text: str, changes: SourceChanges) -> str:
    """The text of the file at `path` with the changes made, if it is then a valid config."""
    document = tomlkit.parse(text.rstrip("\n") + "\n")
    tables = {table["name"]: table for table in document.get("sources", [])}
    for name, values in changes.items():
        if name not in tables:
            raise InputError(f"{path}: has no source called {name}")
        for key, value in values.items():
            if value is None:
                tables[name].pop(key, None)
            else:
                tables[name][key] = _item(value)
    return _checked(path, tomlkit.dumps(document))


def added_sources(path: Path, text: str, sources: Iterable[Mapping[str, Any]]) -> str:
    """The text of the file at `path` with the sources added, if it is then a valid config."""
    document = tomlkit.parse(text)
    if isinstance(listed := document.get("sources"), Array):  # written as `sources = [{...}]`
        listed.extend(_item(dict(source)) for source in sources)
        return _checked(path, tomlkit.dumps(document))
    tables = (tomlkit.dumps({key: _item(value) for key, value in source.items()}) for source in sources)
    return _checked(path, text.rstrip("\n") + "\n" + "".join(f"\n[[sources]]\n{table}" for table in tables))


def save_config(path: Path, text: str) -> None:
    """Keeps the file's owner and mode. No crash leaves half of it, where its folder can be written."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with path.open("r+b") as file:  # a file that is read-only is meant to stay as it is
            content = (text.replace("\n", "\r\n") if b"\r\n" in file.read() else text).encode()
        try:
            _replace(path, draft, content)
        except OSError:  # only the file is ours to write, as when it is mounted into a container
            _overwrite(path, content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}), so nothing was changed") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _replace(path: Path, draft: Path, content: bytes) -> None:
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if hasattr(os, "chown"):
        os.chown(draft, path.stat().st_uid, path.stat().st_gid)
    shutil.copymode(path, draft)
    draft.replace(path)


def _overwrite(path: Path, content: bytes) -> None:
    """Takes the space first, as blank lines, so that a full disk leaves the old config good."""
    with path.open("r+b") as file:
        file.write(b"\n" * (len(content) - file.seek(0, os.SEEK_END)))
        file.flush()
        file.seek(0)
        file.write(content)
        file.truncate()


def _item(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _checked(path: Path, text: str) -> str:
    parse_config(text, path)
    return text
