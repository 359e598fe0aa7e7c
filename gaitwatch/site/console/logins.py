"""Who is logged in. Sessions live in memory, so a restart ends them."""

import asyncio
import math
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from gaitwatch.gait.errors import InputError
from gaitwatch.site.console.users import Role, User, is_password, read_users

COOKIE = "gaitwatch_session"
_FREE_TRIES = {"name": 3, "address": 10}
"""Many people can share an address, behind a proxy."""
_LONGEST_WAIT_S, _FORGIVEN_S = 300.0, 3600.0


@dataclass(frozen=True)
class Caller:
    name: str
    role: Role


class Logins:
    def __init__(self, users_file: Path, lasts_s: float, clock: Callable[[], float] = time.time) -> None:
        read_users(users_file)
        self._file, self._lasts_s, self._clock = users_file, lasts_s, clock
        self._sessions: dict[str, tuple[str, User, float]] = {}
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}
        self._one_at_a_time = asyncio.Lock()
        """A hash takes 64 MB, and guesses sent together must not all pass before the first has failed."""

    def caller(self, session: str) -> Caller | None:
        """Removing a user, or changing their password or role, ends their sessions."""
        if session not in self._sessions:
            return None
        name, user, began_s = self._sessions[session]
        try:
            current = read_users(self._file).get(name) == user
        except (InputError, OSError):
            return None
        return Caller(name, user.role) if current and self._is_live(began_s) else None

    async def log_in(self, name: str, password: str, address: str) -> str:
        keys = [("name", name), ("address", address)]
        async with self._one_at_a_time:
            now_s = self._clock()
            self._failures = {k: f for k, f in self._failures.items() if 0 <= now_s - f[1] < _FORGIVEN_S}
            if (wait_s := math.ceil(max(self._wait_s(key, now_s) for key in keys))) > 0:
                why = f"too many wrong passwords; try again in {wait_s} s"
                raise HTTPException(429, why, {"retry-after": str(wait_s)})
            user = read_users(self._file).get(name)
            if not (await run_in_threadpool(is_password, user, password) and user):
                for key in keys:
                    self._failures[key] = self._failures.get(key, (0, 0.0))[0] + 1, self._clock()
                raise HTTPException(401, "the name or the password is wrong")
        self._failures.pop(keys[0], None)
        self._sessions = {key: each for key, each in self._sessions.items() if self._is_live(each[2])}
        self._sessions[session := secrets.token_urlsafe(32)] = name, user, now_s
        return session

    def log_out(self, session: str) -> None:
        self._sessions.pop(session, None)

    def _is_live(self, began_s: float) -> bool:
        return abs(self._clock() - began_s) < self._lasts_s

    def _wait_s(self, key: tuple[str, str], now_s: float) -> float:
        count, last_s = self._failures.get(key, (0, 0.0))
        excess = count - _FREE_TRIES[key[0]]
        return last_s + min(2.0 ** min(excess + 1, 16), _LONGEST_WAIT_S) - now_s if excess >= 0 else 0.0
