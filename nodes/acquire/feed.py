"""One source, read on a thread of its own so that it can stall no other."""

import logging
import threading
import time

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire.backlog import MAX_BACKLOG_S
from gaitwatch.nodes.acquire.outbox import Item, Outbox
from gaitwatch.nodes.acquire.readings import Restart, Sample
from gaitwatch.nodes.acquire.sessions import Sessions
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.stream.backoff import Backoff

log = logging.getLogger(__name__)

_STEADY_S = 5.0
_LONGEST_PAUSE_S = 5.0


class Feed:
    """`state` is connecting, up, down or ended. A live source comes back by itself, with back-off."""

    def __init__(
        self,
        source: SourceSettings,
        outbox: Outbox,
        stopping: threading.Event,
        run_id: str,
        fast: bool,
        posing: bool = False,
    ) -> None:
        self.source = source
        self._outbox = outbox
        self._stopping = stopping
        self._live = source.live
        self._paced = source.is_file and not fast
        self._sessions = Sessions(source, run_id, posing)
        self._state, self._detail = "connecting", ""
        self._frames = self._dropped = self._reconnects = 0
        self._heard_s = 0.0
        self._zero_s: float | None = None
        """The clock at a paced file's time 0."""

    def run(self) -> None:
        backoff = Backoff(0.5, 10.0)
        while not self._stopping.is_set():
            began_s = time.monotonic()
            failed = not self._read_or_go_down()
            self._put(self._sessions.end(not self._live, self._detail if failed else ""))
            if not self._live:
                self._state = "down" if failed else "ended"
                return
            if time.monotonic() - began_s > _STEADY_S:
                backoff.reset()
            if failed:
                self._stopping.wait(backoff.next_s())
                self._reconnects += 1

    def health(self) -> dict[str, str | int | float]:
        state, detail = self._state, self._detail
        # A driver that blocks raises nothing.
        silent_s = time.monotonic() - self._heard_s
        if state == "up" and not self.source.is_file and silent_s > 2 * self.source.timeout_s:
            state, detail = "down", "the source has stopped sending"
        counts = {"frames": self._frames, "dropped": self._dropped, "reconnects": self._reconnects}
        return {"state": state, "detail": detail, **counts}

    def _read_or_go_down(self) -> bool:
        try:
            self._read()
        except (InputError, OSError) as error:
            detail = str(error)
        except Exception as error:  # a library's own text could hold the password
            detail = f"the reader failed with {type(error).__name__}"
            detail += f": {error}" if self.source.is_file else ""
        else:
            return True
        if (self._state, self._detail) != ("down", detail):
            log.warning("%s is down: %s", self.source.name, detail)
        self._state, self._detail = "down", detail
        return False

    def _read(self) -> None:
        self._zero_s = None
        for reading in read_source(self.source, lambda time_s: self._lag_s(time_s) > MAX_BACKLOG_S):
            if self._stopping.is_set():
                return
            late = False
            if isinstance(reading, Restart):
                self._zero_s = None
            elif self._paced and isinstance(reading, Sample):
                self._wait_for(reading.time_s)
                late = self._lag_s(reading.time_s) > 2 * MAX_BACKLOG_S  # its reader cannot skip
            if not isinstance(reading, Restart):
                self._count_frame(dropped=late or not isinstance(reading, Sample))
            if not late:
                self._put(self._sessions.wrap(reading))

    def _wait_for(self, time_s: float) -> None:
        """Sleeps until a file's frame is due."""
        now_s = time.monotonic()
        if self._zero_s is None or self._zero_s + time_s - now_s > _LONGEST_PAUSE_S:
            self._zero_s = now_s - time_s
        elif (early_s := self._zero_s + time_s - now_s) > 0:
            time.sleep(early_s)

    def _lag_s(self, time_s: float) -> float:
        """Of a looping file. One that is played once is never late: it waits, and loses nothing."""
        return time.monotonic() - self._zero_s - time_s if self._live and self._zero_s is not None else 0.0

    def _count_frame(self, dropped: bool) -> None:
        if self._state == "down":
            log.info("%s is up again", self.source.name)
        self._heard_s = time.monotonic()
        self._state, self._detail = "up", ""
        self._frames += 1
        self._dropped += dropped

    def _put(self, items: list[Item]) -> None:
        for topic, message in items:
            self._dropped += self._outbox.put(topic, message)
