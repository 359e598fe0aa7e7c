"""The file of the console's users: a role and an Argon2id hash for each name."""

import os
import shutil
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_text
from gaitwatch.nodes.contract.settings.file import describe

Role = Literal["viewer", "operator", "admin"]
LONGEST_NAME, SHORTEST_PASSWORD = 64, 10
_HASHER = PasswordHasher()


class User(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    role: Role
    hash: str


_FILE = TypeAdapter(dict[str, User])


def read_users(path: Path) -> dict[str, User]:
    if not path.exists():
        raise InputError(f"{path}: no users are there yet; run `gaitwatch user add NAME`")
    try:
        return _FILE.validate_json(read_text(path))
    except ValidationError as error:
        raise InputError(
            f"{path}: {describe(error, User)}; mend it, or move it away and add the users again"
        ) from None


class UsersFile:
    """The users as the file has them now. While it cannot be read there are none."""

    def __init__(self, path: Path) -> None:
        self._path, self._users = path, read_users(path)
        self._stamp: object = None
        self._told: dict[str, User] | None = None
        self._checked = self._users
        self.problem = ""
        self.on_change: Callable[[], None] = lambda: None

    def now(self) -> dict[str, User]:
        try:
            status = self._path.stat() if self._path.exists() else None
            stamp = status and (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
            if self.problem or not stamp or stamp != self._stamp:
                self._users, self._stamp, self.problem = read_users(self._path), stamp, ""
        except (InputError, OSError) as error:
            self._users, self.problem = {}, f"nobody can sign in to the console: {error}"
        return self._users

    def check(self) -> str:
        """Call each second. Gives the problem, if any.

        A change is told one call late, so that the command that made it can put it down to its own user.
        """
        before, users = self._checked, self.now()
        self._checked = users
        if users == before != self._told and not self.problem:
            self._told = users
            self.on_change()
        return self.problem


def add_user(path: Path, name: str, role: Role | None, password: str) -> Role:
    """Or sets a user's password. Without a `role`, they keep theirs, and a new user is a viewer."""
    # In the record of actions, brackets mark those who are no user.
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable() and name == name.strip().lstrip("(")):
        raise InputError(f"a name has up to {LONGEST_NAME} printable characters, and no ( or space first")
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(f"use a password of at least {SHORTEST_PASSWORD} characters")
    users = read_users(path) if path.exists() else {}
    role = role or (users[name].role if name in users else "viewer")
    _write(path, users | {name: User(role=role, hash=_HASHER.hash(_as_bytes(password)))})
    return role


def remove_user(path: Path, name: str) -> None:
    users = read_users(path)
    if users.pop(name, None) is None:
        raise InputError(f"{path}: has no user {name!r}; see `gaitwatch user list`")
    _write(path, users)


def is_password(user: User | None, password: str) -> bool:
    """Takes as long for an unknown name, so that names cannot be found by timing."""
    if user is None:
        _HASHER.hash(_as_bytes(password))
        return False
    try:
        return _HASHER.verify(user.hash, _as_bytes(password))
    except (VerificationError, InvalidHashError, UnicodeError):
        return False


def _as_bytes(password: str) -> bytes:
    """Keyboards differ in how they spell an accent."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _write(path: Path, users: dict[str, User]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    draft.touch(0o600)
    draft.write_bytes(_FILE.dump_json(users, indent=2) + b"\n")
    if path.exists():  # the service must still be able to read what root has changed
        shutil.copymode(path, draft)
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            os.chown(draft, path.stat().st_uid, path.stat().st_gid)
    draft.replace(path)
