"""Starts child processes together, restarts those that die or hang, and stops them in order."""

import contextlib
import logging
import math
import os
import queue
import subprocess
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gaitwatch.stream.errors import NodeFailure, SetupError
from gaitwatch.stream.supervisor_pipe import STOP_S

log = logging.getLogger(__name__)

_USUAL_START_S = 10.0
_START_S = 300.0
_BUDGET_WINDOW_S = 60.0
_ORDER_POLL_S = 0.02
_ORDER_PATIENCE_S = 40.0
"""A child that waits for a reader on another machine is not hung, but takes no orders meanwhile."""
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


class _Process:
    """One life of a child, and the supervisor's end of its `SupervisorPipe`."""

    def __init__(self, command: Sequence[str], orders: bytes) -> None:
        self.popen = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )
        self.heard_s = time.monotonic()
        self.ready = self.released = self.done = False
        self.error: str | None = None
        self.ordered = self.obeyed = 0
        self._lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.say(orders)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._speak, daemon=True).start()

    @property
    def up_to_date(self) -> bool:
        return self.ready and self.obeyed == self.ordered

    def say(self, line: bytes) -> None:
        """Never waits, even for a child that hangs with its pipe full."""
        self._lines.put(line)

    def end(self, patience_s: float) -> None:
        """Asks, waits, then kills."""
        if self.ready and patience_s:
            self.say(b"stop")
            self._listener.join(patience_s)
        self.popen.kill()
        self.popen.wait()
        self._listener.join()
        self._lines.put(None)

    def _speak(self) -> None:
        assert self.popen.stdin
        with contextlib.suppress(OSError), self.popen.stdin as pipe:
            while (line := self._lines.get()) is not None:
                pipe.write(line + b"\n")
                pipe.flush()

    def _listen(self) -> None:
        assert self.popen.stdout
        with self.popen.stdout as lines:
            for line in lines:
                word, _, rest = line.decode(errors="replace").strip().partition(" ")
                self.heard_s = time.monotonic()
                self.ready |= word == "ready"
                self.done |= word == "done"
                self.obeyed += word == "obeyed"
                if word == "error":
                    self.error = rest


@dataclass
class _Child:
    orders: bytes
    process: _Process
    restarts_s: deque[float] = field(default_factory=deque)


class Supervisor:
    """Runs `command NAME` for each name in `orders`, which lists them from upstream to downstream."""

    def __init__(
        self,
        command: Sequence[str],
        orders: Mapping[str, bytes],
        restarts_per_minute: int,
        hung_after_s: float,
    ) -> None:
        self._command = command
        self._restarts_per_minute = restarts_per_minute
        self._hung_after_s = hung_after_s
        self._children = {
            name: _Child(line, _Process([*command, name], line)) for name, line in orders.items()
        }
        self._checked_s = time.monotonic()
        self._explain_s = self._checked_s + _USUAL_START_S
        self._lock = threading.Lock()
        self._stopped = self.started = False

    @property
    def done(self) -> bool:
        return any(child.process.done for child in self._children.values())

    @property
    def pids(self) -> dict[str, int]:
        return {name: child.process.popen.pid for name, child in self._children.items()}

    def order(self, orders: Mapping[str, bytes]) -> None:
        """Gives children new orders, starts those that are new, and waits until all have obeyed.

        It lists every child. Call it from another thread than `check`, which replaces one that hangs.
        """
        with self._lock:
            if self._stopped:
                return
            children = {}
            for name, line in orders.items():
                child = self._children.get(name) or _Child(line, _Process([*self._command, name], line))
                if child.orders != line:
                    child.orders = line
                    child.process.ordered += 1
                    child.process.say(b"orders " + line)
                children[name] = child
            self._children = children
        deadline_s = time.monotonic() + _ORDER_PATIENCE_S
        while late := [name for name, child in children.items() if not child.process.up_to_date]:
            if self._stopped:
                return
            if time.monotonic() > deadline_s:
                log.warning("%s will take the new config when no longer busy", ", ".join(late))
                return
            time.sleep(_ORDER_POLL_S)

    def check(self) -> None:
        """Call several times a second. Raises SetupError or NodeFailure when there is no going on."""
        with self._lock:
            self._check()

    def _check(self) -> None:
        now_s = time.monotonic()
        away_s, self._checked_s = now_s - self._checked_s, now_s
        for name, child in self._children.items():
            process = child.process
            if away_s > self._hung_after_s / 2:  # we were suspended; their silence proves nothing
                process.heard_s = now_s
            if process.popen.poll() is not None:
                self._restart(name, child, f"died (exit {process.popen.returncode})")
            elif now_s - process.heard_s > (self._hung_after_s if process.ready else _START_S):
                self._restart(name, child, "hung")
        processes = [child.process for child in self._children.values()]
        self.started = self.started or all(process.ready for process in processes)
        if not self.started and now_s >= self._explain_s:
            self._explain_s = math.inf
            log.info("still starting: the first start compiles the kernels, which can take a minute")
        for process in processes:
            if self.started and process.ready and not process.released:
                process.released = True
                process.say(b"go")

    def stop(self) -> None:
        """Upstream first, so that each node's last words reach the next."""
        with self._lock:
            self._stopped = True
        try:
            for child in self._children.values():
                child.process.end(STOP_S)
        finally:  # a second Ctrl-C skips the waiting
            for child in self._children.values():
                child.process.end(0)

    def _restart(self, name: str, child: _Child, what: str) -> None:
        child.process.end(0)
        why = child.process.error
        if why and not (self.started and self._restarts_per_minute):
            raise SetupError(why)
        what = f"{name} {what}" + (f": {why}" if why else "")
        now_s = time.monotonic()
        while child.restarts_s and now_s - child.restarts_s[0] > _BUDGET_WINDOW_S:
            child.restarts_s.popleft()
        if len(child.restarts_s) >= self._restarts_per_minute:
            budget = f", after {len(child.restarts_s)} restarts in a minute" if child.restarts_s else ""
            raise NodeFailure(what + budget)
        log.warning("%s; restarting it", what)
        child.restarts_s.append(now_s)
        child.process = _Process([*self._command, name], child.orders)
