"""The Python client."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from gaitwatch.gait.errors import InputError
from gaitwatch.stream import curve
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.subscriber import Subscriber
from gaitwatch.stream.topics import DEFAULT_ENDPOINT, EVENT_KINDS


class Subscription:
    """An iterator of records. Use it in a `with` block, or close it."""

    def __init__(
        self, subscriber: Subscriber, kinds: set[str], source: str | None, timeout_s: float | None
    ) -> None:
        self._subscriber = subscriber
        self._kinds = kinds
        self._source = source
        self._timeout_s = timeout_s

    @property
    def connected(self) -> bool:
        """Whether the publisher has been heard from, as of the last read."""
        return self._subscriber.connected

    def get(self, timeout_s: float | None = None) -> dict[str, Any] | None:
        """The next record, or None if none comes in time."""
        deadline_s = None if timeout_s is None else time.monotonic() + timeout_s
        while event := self._subscriber.receive(
            None if deadline_s is None else deadline_s - time.monotonic()
        ):
            kind, _, source = event[0].partition(".")
            if kind in self._kinds and self._source in (None, source):
                return event[1]
        return None

    def close(self) -> None:
        self._subscriber.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> dict[str, Any]:
        record = self.get(self._timeout_s)
        if record is None:
            raise StopIteration
        return record

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def subscribe(
    endpoint: str = DEFAULT_ENDPOINT,
    *,
    since: int | None = None,
    kinds: Iterable[str] = ("alert",),
    source: str | None = None,
    timeout_s: float | None = None,
    key: Path | str | None = None,
    server_key: Path | str | None = None,
) -> Subscription:
    """Each alert once and in order. After a gap, a slow read or a restart, it catches up by itself.

    `since` is the last `seq` that the caller has; 0 gives all that the journal holds, None only what is new.
    `kinds` may add "walk" and "status". The iteration ends after `timeout_s` without a record.
    For CURVE, `key` is this client's .key_secret file and `server_key` is the site's .key file.
    """
    wanted = {kinds} if isinstance(kinds, str) else set(kinds)
    if not wanted or wanted - set(EVENT_KINDS):
        raise InputError(f"kinds are {', '.join(EVENT_KINDS)}, not {', '.join(sorted(wanted)) or 'none'}")
    if since is not None and since < 0:
        raise InputError(f"since is {since}; give the last sequence number that you have, or 0")
    if bool(key) != bool(server_key):
        raise InputError("CURVE needs both this client's secret key and the site's public key")
    try:
        keys = curve.read_key_pair(Path(key)) if key else None
        subscriber = Subscriber(
            endpoint, since, keys, curve.read_key(Path(server_key)) if server_key else None
        )
    except SetupError as error:
        raise InputError(str(error)) from None
    return Subscription(subscriber, wanted, source, timeout_s)
