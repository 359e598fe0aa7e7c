"""Passwords: where they come from, how they go into a URL, and how they are kept out of everything else."""

import os
import re
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote, unquote

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from gaitwatch.gait.errors import InputError

# The host follows the last @, so a password may hold @, :, # and / as they are. What starts like a host,
# with or without a port, and goes on to a path, is a host: an @ after that belongs to the path.
_URL = re.compile(
    r"(?P<scheme>[a-zA-Z][\w+.-]*://)(?:(?![\w.-]+(?::\d+)?/)(?P<login>.*)@)?(?P<host>[^/?#]*)(?P<rest>.*)",
    re.DOTALL,
)


def beside_config(path: Path, info: ValidationInfo) -> Path:
    return (info.context or {}).get("folder", Path()) / path.expanduser()


ConfigPath = Annotated[Path, AfterValidator(beside_config)]
"""A path that is relative to the configuration file."""


class Secret(BaseModel):
    """Written as `{env = "NAME"}`, `{file = "path"}` or plain text. Read only by the node that needs it."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    env: str | None = None
    file: ConfigPath | None = None
    text: str | None = Field(None, repr=False)

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return {"text": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_place(self) -> "Secret":
        if [self.env, self.file, self.text].count(None) != 2:
            raise ValueError('give one of {env = "NAME"}, {file = "path"} or the text itself')
        return self

    def reveal(self) -> str:
        if self.env is not None:
            if not os.environ.get(self.env):
                raise InputError(f"the environment variable {self.env} is not set; put the secret in it")
            return os.environ[self.env]
        if self.file is not None:
            try:
                return self.file.read_text("utf-8-sig").strip("\r\n")
            except (OSError, UnicodeError):
                raise InputError(f"{self.file}: cannot be read as text; put the secret in it") from None
        return self.text or ""


def is_url(text: str) -> bool:
    return _URL.fullmatch(text) is not None


def shown(url: str) -> str:
    """Scheme and host alone: some cameras and webhooks carry their password in the path or query."""
    match = _URL.fullmatch(url)
    if match is None:
        return url
    # With an @ on both sides of a slash, or only after one, what was taken for the host may be secret.
    unsure = "@" in match["rest"] or "/" in (match["login"] or "")
    return match["scheme"] + ("..." if unsure else match["host"])


def split_login(url: str) -> tuple[str, str | None, str | None]:
    """The URL without its login, then the name and the password."""
    match = _URL.fullmatch(url)
    if match is None:
        return url, None, None
    user, _, secret = (match["login"] or "").partition(":")
    return match["scheme"] + match["host"] + match["rest"], unquote(user) or None, unquote(secret) or None


def with_login(url: str, username: str | None = None, password: Secret | None = None) -> str:
    """The URL with its login, from the settings or from the URL itself, percent-encoded."""
    match = _URL.fullmatch(url)
    if match is None:
        return url
    user, _, secret = (match["login"] or "").partition(":")
    user = username if username is not None else unquote(user)
    secret = password.reveal() if password else unquote(secret)
    login = f"{quote(user, safe='')}:{quote(secret, safe='')}@" if user or secret else ""
    return f"{match['scheme'].lower()}{login}{match['host']}{match['rest']}"
