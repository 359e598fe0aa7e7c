"""What every open page must know at once: health, the alerts that wait, and whether anything has changed."""

import asyncio
import contextlib
import math
import time
from typing import Any

from starlette.concurrency import run_in_threadpool

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console import walks

_LOOK_EVERY_S = 0.1
_HOLD_S = 1.0
"""Health is new each second, and a page must notice a lost connection as soon."""
_AGE_S = 5.0
"""How often the list is made again with no change, since alerts become missed as time passes."""

# Every change to a walk, from any process, adds an event or an action, or removes the oldest event.
_REVISION = """SELECT (SELECT min(seq) FROM summaries),
    (SELECT number FROM actions WHERE action NOT LIKE 'viewed%' ORDER BY number DESC)"""


class Watch:
    """Looks at the journal on behalf of all pages, so that twenty cost no more than one."""

    def __init__(self, config: Config) -> None:
        self._path = config.journal_path
        self._news: dict[str, Any] = {"revision": None}
        self._looked_s = self._listed_s = -math.inf
        self._looking = asyncio.Lock()

    def touch(self) -> None:
        """Something has just been changed."""
        self._looked_s = -math.inf

    async def news(self, after: str | None = None) -> dict[str, Any]:
        """Waits a moment for the `revision` to differ from `after`. It is None without a journal."""
        deadline_s = time.monotonic() + _HOLD_S
        while True:
            async with self._looking:
                if time.monotonic() - self._looked_s >= _LOOK_EVERY_S:
                    self._looked_s = time.monotonic()
                    self._news = await run_in_threadpool(self._look)
            if after is None or self._news["revision"] != after or time.monotonic() > deadline_s:
                return self._news
            await asyncio.sleep(_LOOK_EVERY_S / 2)

    def _look(self) -> dict[str, Any]:
        with contextlib.suppress(InputError, *FAULTS), Journal(self._path, create=False) as journal:
            place = {"journal": journal.id, "seq": journal.head()}
            revision = "-".join(map(str, (*place.values(), *journal.db.execute(_REVISION).fetchone())))
            if revision == self._news["revision"] and time.monotonic() - self._listed_s < _AGE_S:
                return self._news
            self._listed_s = time.monotonic()
            return place | {"revision": revision} | walks.waiting(journal)
        return {"journal": None, "seq": None, "revision": None, "waiting": [], "missed": 0}
