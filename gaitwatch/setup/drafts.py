"""Writes a site's configuration, or adds cameras to one. Each password goes into a file of its own."""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.contract.settings import SourceSettings, is_device
from gaitwatch.nodes.contract.settings.credentials import Secret, is_url, shown, split_login
from gaitwatch.nodes.contract.settings.editing import added_sources, read_config, save_config
from gaitwatch.nodes.contract.settings.file import describe, parse_config

_TEMPLATE = """\
# Every key is in docs/reference/configuration.md. Paths are relative to this file.
state_dir = "state"  # the journal, and what was learnt

[alerts]
endpoint = {endpoint}  # where `gaitwatch subscribe` connects
trial = {trial}  # true judges and journals everything, and sends no alert
# threshold = 0.95  # `gaitwatch calibrate` finds one for your budget of alerts

[console]
address = {address}
# users_file = "users.json"  # then `gaitwatch user add NAME --role operator`
# cert_file = "console.pem"  # with key_file, serves the console over TLS
# key_file = "console.key"

[journal]
retention_days = 30
"""
_PASSWORD_IN_PATH = re.compile(r"(?i)[?&;_/](password|passwd|pass|pwd|token)=")

Camera = dict[str, Any]
"""A source's keys, with the password as text. A `username` or `password` replaces the URL's own."""


@dataclass(frozen=True)
class Draft:
    path: Path
    before: str | None
    """The text that the cameras were added to, if the file was there."""
    text: str
    sources: list[SourceSettings]
    """The new ones, with their passwords in memory, to try before anything is written."""
    secrets: dict[Path, str]

    def write(self) -> None:
        """No file is lost, and a failure leaves all as it was."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        written: list[Path] = []
        try:
            for path, password in self.secrets.items():
                path.parent.mkdir(mode=0o700, exist_ok=True)
                _create(path, password + "\n", 0o600, written)
            if self.before is None:
                _create(self.path, self.text, 0o644, written)
            elif read_config(self.path) == self.before:
                save_config(self.path, self.text)
            else:
                raise InputError(f"{self.path} was changed while the cameras were tried; run this again")
        except (OSError, InputError):
            for path in written:
                path.unlink()
            raise


def new_site(endpoint: str, address: str, trial: bool) -> str:
    """The text of a config that has no source yet."""
    return _TEMPLATE.format(
        endpoint=json.dumps(endpoint), address=json.dumps(address), trial=json.dumps(trial)
    )


def draft_site(path: Path, cameras: Iterable[Camera], new_text: str | None) -> Draft:
    """Adds the cameras to `new_text`, or without that to the config at `path`."""
    if new_text and os.path.lexists(path):
        raise InputError(f"{path} exists, and is kept; add the camera with --add, or choose another --out")
    before = None if new_text else read_config(path)
    base = new_text or before or ""
    taken = {source.name.lower() for source in parse_config(base, path).sources}
    tables, sources, secrets = [], [], {}
    for camera in cameras:
        table, password = _without_password(camera, path)
        source = _checked(table, path)
        if source.name.lower() in taken:
            raise InputError(f"{path}: the name {source.name} is taken; give each camera its own")
        taken.add(source.name.lower())
        if password:
            file = Path("secrets", f"{source.name}.password")
            if os.path.lexists(path.parent / file):
                raise InputError(f"{path.parent / file} exists, and is kept; choose another name")
            table["password"], secrets[path.parent / file] = {"file": file.as_posix()}, password
            source = source.model_copy(update={"password": Secret(text=password)})
        tables.append(table)
        sources.append(source)
    return Draft(path, before, added_sources(path, base, tables), sources, secrets)


def unused_name(path: Path) -> str:
    taken = {source.name.lower() for source in parse_config(read_config(path), path).sources}
    numbers = range(len(taken) + 1, 2 * len(taken) + 2)
    return next(name for number in numbers if (name := f"camera-{number}") not in taken)


def _without_password(camera: Camera, path: Path) -> tuple[Camera, str | None]:
    url, username, password = split_login(camera["url"])
    if is_url(url) and _PASSWORD_IN_PATH.search(url):
        raise InputError(
            f"{shown(url)}: its path holds a password, which would end up in {path}; give the login before"
            " the host instead, or copy configs/site.toml and keep that file private"
        )
    if not (is_url(url) or is_device(url)):
        url = str(Path(url).absolute())
    table = camera | {"url": url, "username": camera.get("username") or username, "password": None}
    return {key: value for key, value in table.items() if value is not None}, camera.get(
        "password"
    ) or password


def _checked(table: Camera, path: Path) -> SourceSettings:
    try:
        return SourceSettings.model_validate(table, context={"folder": path.parent})
    except ValidationError as error:
        raise InputError(f"{table['name']}: {describe(error, SourceSettings)}") from None


def _create(path: Path, text: str, mode: int, written: list[Path]) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w", encoding="utf-8") as file:
        written.append(path)
        file.write(text)
