"""Writes a new site's configuration, with the camera's password in a file of its own."""

import json
import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.contract.settings import Config, SourceSettings, is_device
from gaitwatch.nodes.contract.settings.credentials import Secret, is_url, shown, split_login
from gaitwatch.nodes.contract.settings.file import describe

_TEMPLATE = """\
# Every key is in docs/reference/configuration.md. Paths are relative to this file.
state_dir = "state"  # the journal, and what was learnt

[[sources]]  # repeat this table for each further camera
name = {name}
url = {url}
{login}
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


@dataclass(frozen=True)
class Draft:
    path: Path
    text: str
    source: SourceSettings
    """With its password in memory, to try before anything is written."""
    secret: tuple[Path, str] | None

    def write(self) -> None:
        """Neither file replaces one that is there, and a failure leaves neither."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        written: list[Path] = []
        try:
            if self.secret:
                self.secret[0].parent.mkdir(mode=0o700, exist_ok=True)
                _create(self.secret[0], self.secret[1] + "\n", 0o600, written)
            _create(self.path, self.text, 0o644, written)
        except OSError:
            for path in written:
                path.unlink()
            raise


def draft_site(
    path: Path,
    url: str,
    name: str,
    login: tuple[str | None, str | None],
    endpoint: str,
    address: str,
    trial: bool,
) -> Draft:
    """`login` is a name and a password, each of which replaces the URL's own."""
    url, username, password = split_login(url)
    username, password = login[0] or username, login[1] or password
    if is_url(url) and _PASSWORD_IN_PATH.search(url):
        raise InputError(
            f"{shown(url)}: its path holds a password, which would end up in {path}; give the login before"
            " the host instead, or copy configs/site.toml and keep that file private"
        )
    if not (is_url(url) or is_device(url)):
        url = str(Path(url).absolute())
    secret_file = Path("secrets", f"{name}.password")
    lines = f"username = {_quoted(username)}\n" if username else ""
    lines += f"password = {{ file = {_quoted(secret_file.as_posix())} }}\n" * bool(password)
    values = {"name": name, "url": url, "endpoint": endpoint, "address": address}
    text = _TEMPLATE.format(
        login=lines, trial=json.dumps(trial), **{key: _quoted(value) for key, value in values.items()}
    )
    try:
        source = Config.model_validate(tomllib.loads(text), context={"folder": path.parent}).sources[0]
    except ValidationError as error:
        raise InputError(describe(error)) from None
    secret = (path.parent / secret_file, password) if password else None
    for taken in (path, *(secret or ())[:1]):
        if os.path.lexists(taken):
            raise InputError(f"{taken} exists, and is kept; choose another --out or --name")
    return Draft(
        path, text, source.model_copy(update={"password": password and Secret(text=password)}), secret
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _create(path: Path, text: str, mode: int, written: list[Path]) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w", encoding="utf-8") as file:
        written.append(path)
        file.write(text)
