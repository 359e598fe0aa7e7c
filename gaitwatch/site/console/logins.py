"""Who is logged in. Sessions are kept in the state folder, by their digests, so they outlast a restart."""

import asyncio
import contextlib
import hashlib
import logging
import math
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from gaitwatch.site.console.users import Role, User, UsersFile, is_password

log = logging.getLogger(__name__)

COOKIE = "gaitwatch_session"
_FREE_TRIES = {"name": 3, "address": 10}
"""Many people can share an address, behind a proxy."""
_LONGEST_WAIT_S, _FORGIVEN_S = 300.0, 3600.0
_WARNING_S = 900.0
"""Before a login ends, or half its length if that is less."""


@dataclass(frozen=True)
class Caller:
    name: str
    role: Role
    left_s: float | None = None
    ending: bool = False

    @property
    def is_user(self) -> bool:
        """The others are the token, and anyone at all where there is no login."""
        return not self.name.startswith("(")

    @property
    def may_configure(self) -> bool:
        return self.role == "admin" or not self.is_user


class _Session(NamedTuple):
    name: str
    user: str
    """The digest of their role and password's hash."""
    began_s: float


_FILE = TypeAdapter(dict[str, _Session])


class Logins:
    def __init__(
        self,
        users_file: Path,
        lasts_s: float,
        clock: Callable[[], float] = time.time,
        folder: Path | None = None,
    ) -> None:
        self.users, self._lasts_s, self._clock = UsersFile(users_file), lasts_s, clock
        self._file = folder and folder / "sessions.json"
        self._sessions: dict[str, _Session] = {}
        with contextlib.suppress(OSError, ValueError):  # without it, everyone signs in again
            self._sessions = _FILE.validate_json(self._file.read_bytes()) if self._file else {}
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}
        self._one_at_a_time = asyncio.Lock()
        """A hash takes 64 MB, and guesses sent together must not all pass before the first has failed."""

    def caller(self, session: str) -> Caller | None:
        """Removing a user, or changing their password or role, ends their sessions."""
        found = self._sessions.get(_digest(session))
        user = self.users.now().get(found.name) if found else None
        if not (found and user and _digest(user) == found.user and self._is_live(found.began_s)):
            return None
        left_s = found.began_s + self._lasts_s - self._clock()
        return Caller(found.name, user.role, round(left_s), left_s < min(_WARNING_S, self._lasts_s / 2))

    async def log_in(self, name: str, password: str, address: str) -> str:
        keys = [("name", name), ("address", address)]
        async with self._one_at_a_time:
            now_s = self._clock()
            self._failures = {k: f for k, f in self._failures.items() if 0 <= now_s - f[1] < _FORGIVEN_S}
            if (wait_s := math.ceil(max(self._wait_s(key, now_s) for key in keys))) > 0:
                why = f"too many wrong passwords; try again in {wait_s} s"
                raise HTTPException(429, why, {"retry-after": str(wait_s)})
            user = self.users.now().get(name)
            if self.users.problem:  # which names the file, and so is not for a stranger
                raise HTTPException(503, "the list of users cannot be read; tell whoever runs this site")
            if not (await run_in_threadpool(is_password, user, password) and user):
                for key in keys:
                    self._failures[key] = self._failures.get(key, (0, 0.0))[0] + 1, self._clock()
                raise HTTPException(401, "the name or the password is wrong")
        self._failures.pop(keys[0], None)
        self._sessions = {key: each for key, each in self._sessions.items() if self._is_live(each.began_s)}
        session = secrets.token_urlsafe(32)
        self._sessions[_digest(session)] = _Session(name, _digest(user), now_s)
        self._save()
        return session

    def log_out(self, session: str) -> None:
        if self._sessions.pop(_digest(session), None):
            self._save()

    def _save(self) -> None:
        if self._file is None:
            return
        draft = self._file.with_suffix(".new")
        try:
            draft.touch(0o600)
            draft.write_bytes(_FILE.dump_json(self._sessions))
            draft.replace(self._file)
        except OSError as error:
            log.warning("%s: %s; logins will end at the next restart", self._file, error.strerror)
            with contextlib.suppress(OSError):  # or one that was ended would come back
                self._file.unlink()

    def _is_live(self, began_s: float) -> bool:
        return abs(self._clock() - began_s) < self._lasts_s

    def _wait_s(self, key: tuple[str, str], now_s: float) -> float:
        count, last_s = self._failures.get(key, (0, 0.0))
        excess = count - _FREE_TRIES[key[0]]
        return last_s + min(2.0 ** min(excess + 1, 16), _LONGEST_WAIT_S) - now_s if excess >= 0 else 0.0


def _digest(secret: str | User) -> str:
    text = secret if isinstance(secret, str) else secret.model_dump_json()
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
