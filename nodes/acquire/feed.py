"""One source, read on a thread of its own so that it can stall no other."""

import logging
import threading
import time
from functools import cache

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire.backlog import MAX_BACKLOG_S
from gaitwatch.nodes.acquire.detector import discard
from gaitwatch.nodes.acquire.key_frames import NEAR_S
from gaitwatch.nodes.acquire.login import LoginRefused
from gaitwatch.nodes.acquire.outbox import Item, Outbox
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.scheduler import Scheduler, Slot
from gaitwatch.nodes.acquire.sessions import Sessions
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.readings import (
    Break,
    Clock,
    Held,
    Idle,
    Malformed,
    Reading,
    Restart,
    Sample,
    Skipped,
    Waiting,
)
from gaitwatch.nodes.contract.settings import SourceSettings, is_device
from gaitwatch.stream.backoff import Backoff

log = logging.getLogger(__name__)

_STEADY_S = 5.0
_LONGEST_PAUSE_S = 5.0
_REFUSED_WAITS_S = (60.0, 31 * 60.0)
"""Once soon, as a camera that is starting may refuse anyone. Then after the half hour that many lock for."""
_PASSWORD_POLL_S = 1.0
_WAITING = "waiting for a key frame; set the camera to send one every second or two"


class Feed:
    """`state` is connecting, up, down, ended or paused. A live source comes back by itself, with back-off.

    One that is given a `pause`, which is its reason, opens nothing. Any change takes a new feed.
    """

    def __init__(
        self,
        source: SourceSettings,
        outbox: Outbox,
        scheduler: Scheduler,
        run_id: str,
        fast: bool,
        posing: bool = False,
        pause: str | None = None,
    ) -> None:
        self.source, self.run_id, self.pause = source, run_id, pause
        self.ended = False
        """Whether it has come to its end by itself, as only a file does."""
        self._outbox = outbox
        self._stopping, self._closed = threading.Event(), threading.Event()
        self._replaced: Feed | None = None
        self._live = source.live
        self._pace = Pace(Slot(scheduler)) if source.live else Pace()
        self._pace.stopping = self._stopping
        self._patient = bool(source.endpoint) or not is_device(source.url)
        self._paced = source.is_file and not fast
        self._sessions = Sessions(source, run_id, posing)
        if fast and source.is_file and source.lane:
            self._sessions.wrap(Clock(_began_s(run_id)))
        self._state, self._detail = "connecting", ""
        self._frames = self._dropped = self._idle = self._reconnects = self.malformed = 0
        self._refusals = 0
        """How many times in a row the login was refused."""
        self._held = 0
        """Frames that were counted as they came, and are yet to be given."""
        self._heard_s = 0.0
        self._zero_s: float | None = None
        """The clock at a paced file's time 0."""

    @property
    def stopped(self) -> bool:
        return self._stopping.is_set()

    def stop(self) -> None:
        self._stopping.set()

    def replace(self, old: "Feed") -> None:
        """Stops the source's last feed, and goes on with its counts."""
        old.stop()
        self._replaced = old
        self._frames, self._dropped = old._frames, old._dropped
        self._idle, self._reconnects, self.malformed = old._idle, old._reconnects, old.malformed

    def run(self) -> None:
        if old := self._replaced:
            # Its last session must end before the next begins, and a device can be opened only once.
            old._closed.wait(2 * old.source.timeout_s)
            old._closed.set()
            self._replaced = None
        try:
            if self.pause is None:
                self._keep_reading()
            elif self.source.endpoint:
                discard(self.source, self._stopping)
        finally:
            self._closed.set()

    def _keep_reading(self) -> None:
        backoff = Backoff(0.5, 10.0)
        while not self._stopping.is_set():
            began_s = time.monotonic()
            failed = not self._read_or_go_down()
            self._pace.slot.release()
            self.ended = not (self._live or self.stopped)
            self._put(self._sessions.end(self.ended, self._detail if failed else ""))
            if self.ended:
                self._state = "down" if failed else "ended"
                return
            if time.monotonic() - began_s > _STEADY_S:
                backoff.reset()
            if failed:
                if self._refusals:
                    self._wait_for_another_password()
                else:
                    self._stopping.wait(backoff.next_s())
                self._reconnects += 1

    def _wait_for_another_password(self) -> None:
        """Or until the same one may be tried again."""
        refused, due_s = self._password(), time.monotonic() + self._refused_wait_s()
        while not self._stopping.wait(_PASSWORD_POLL_S) and time.monotonic() < due_s:
            if self._password() not in (refused, None):
                return

    def _password(self) -> str | None:
        try:
            return self.source.password.reveal() if self.source.password else None
        except InputError:
            return None

    def _refused_wait_s(self) -> float:
        return _REFUSED_WAITS_S[min(self._refusals, len(_REFUSED_WAITS_S)) - 1]

    def health(self) -> dict[str, str | int | float]:
        state, detail = (self._state, self._detail) if self.pause is None else ("paused", self.pause)
        # A driver that blocks raises nothing.
        silent_s = time.monotonic() - self._heard_s
        if state == "up" and not self.source.is_file and silent_s > 2 * self.source.timeout_s:
            state, detail = "down", "the source has stopped sending"
        counts = {"frames": self._frames, "dropped": self._dropped, "idle": self._idle}
        return {"state": state, "detail": detail, **counts, "reconnects": self._reconnects}

    def _read_or_go_down(self) -> bool:
        refusals, self._refusals = self._refusals, 0
        frames = self._frames
        try:
            self._read()
        except LoginRefused as error:
            self._refusals = 1 if self._frames > frames else refusals + 1
            detail = f"{error}; trying again in {self._refused_wait_s() / 60:.0f} min, to avoid a lockout"
        except (InputError, OSError) as error:
            detail = str(error)
        except Exception as error:  # a library's own text could hold the password
            detail = f"the reader failed with {type(error).__name__}"
            detail += f": {error}" if self.source.is_file else ""
        else:
            return True
        self._go_down(detail)
        return False

    def _go_down(self, detail: str) -> None:
        if (self._state, self._detail) != ("down", detail):
            log.warning("%s is down: %s", self.source.name, detail)
        self._state, self._detail = "down", detail

    def _read(self) -> None:
        self._zero_s = self._pace.zero_s = None
        self._held = 0
        for reading in read_source(self.source, self._pace):
            if self._stopping.is_set():
                return
            if isinstance(reading, Clock):
                self._zero_s = None if isinstance(reading, Restart) else self._zero_s
                self._put(self._sessions.wrap(reading))
            elif isinstance(reading, Break):
                self._put(self._sessions.wrap(reading))
                if reading.problem:
                    self._go_down(reading.problem)
            elif isinstance(reading, Malformed):
                self.malformed += 1
                if self.malformed.bit_count() == 1:
                    log.warning("%s: bad message %d: %s", self.source.name, self.malformed, reading.why)
            elif isinstance(reading, Waiting):
                self._state, self._detail = "connecting", _WAITING
            elif isinstance(reading, Sample):
                self._pass_on(reading)
            else:
                self._count(reading)
                if self._paced and isinstance(reading, Skipped) and reading.time_s is not None:
                    self._wait_for(reading.time_s)

    def _pass_on(self, sample: Sample) -> None:
        if self._paced:
            self._wait_for(sample.time_s)
        lag_s = self._pace.slot.lag_s = self._pace.lag_s(sample.time_s)
        late = self._paced and lag_s > 2 * MAX_BACKLOG_S  # its reader cannot skip
        self._count(Skipped() if late else sample)
        if not late:
            self._put(self._sessions.wrap(sample, lag_s, self._pace.camera_epoch_s))

    def _wait_for(self, time_s: float) -> None:
        """Sleeps until a file's frame is due."""
        now_s = time.monotonic()
        if self._zero_s is None or self._zero_s + time_s - now_s > _LONGEST_PAUSE_S:
            self._zero_s = now_s - time_s
        elif (early_s := self._zero_s + time_s - now_s) > 0:
            time.sleep(early_s)
        if self._live:  # a file that is played once is never late: it waits, and loses nothing
            self._pace.zero_s = self._zero_s

    def _count(self, reading: Reading) -> None:
        # Frames that are skipped on the way to a far key frame are as good as none.
        skipping = isinstance(reading, Skipped) and self._pace.slot.granted and not self.source.is_file
        blind = skipping and self._pace.keys.since_s > NEAR_S
        if self._state == "down" and not blind:
            log.info("%s is up again", self.source.name)
        self._heard_s = time.monotonic()
        self._state, self._detail = ("down", _WAITING) if blind else ("up", "")
        if isinstance(reading, Held) or not self._held:
            self._frames += 1
        self._held = self._held + 1 if isinstance(reading, Held) else max(self._held - 1, 0)
        self._dropped += isinstance(reading, Skipped)
        self._idle += isinstance(reading, Idle)

    def _put(self, items: list[Item]) -> None:
        for topic, message in () if self._closed.is_set() else items:  # it hung, and was given up
            self._dropped += self._outbox.put(topic, message, self._patient)


@cache
def _began_s(_run_id: str) -> float:
    """A lane's files are taken to begin together, and keep their own pace however fast each is read."""
    return time.time()
