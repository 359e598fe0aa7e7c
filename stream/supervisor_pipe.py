"""A child's end of the pipes to its supervisor.

Down come its orders (one line), then `go`, `orders <new ones>` and `stop`.
Up go `ready`, `beat`, `obeyed`, `done` and `error <why>`.
The pipe closes when the supervisor dies, however it dies, and that stops the child too.
"""

import contextlib
import faulthandler
import os
import signal
import sys
import threading
import time
from collections import deque
from pathlib import Path

FLUSH_S = 2.0
"""How long a stopping child may go on trying to pass on what it holds."""
STOP_S = 5.0
"""How long it has to be gone."""


class SupervisorPipe:
    def __init__(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the supervisor, which stops us in order
        faulthandler.enable()
        self._up = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not speak for us
        # On Windows a library that looks at standard input as it loads, as NumPy's do, waits behind any read.
        self._down = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), sys.stdin.fileno())
        self.orders = self._down.readline()
        self.new_orders: deque[bytes] = deque()
        """Answer each with `obeyed`."""
        self.stopping = False
        self.orphaned = False
        self._stop_by_s = float("inf")
        self._released = threading.Event()
        threading.Thread(target=self._listen, daemon=True).start()

    def ready_and_wait(self) -> bool:
        """The handshake. False if the answer is to stop."""
        self._say("ready")
        while not self._released.wait(0.5):
            self.beat()
        return not self.stopping

    def beat(self) -> None:
        self._say("beat")

    def obeyed(self) -> None:
        self._say("obeyed")

    def done(self) -> None:
        self._say("done")

    def error(self, why: str) -> None:
        self._say("error " + " ".join(why.splitlines()))

    def out_of_time(self) -> bool:
        return time.monotonic() > self._stop_by_s

    def _say(self, line: str) -> None:
        with contextlib.suppress(OSError):
            os.write(self._up, line.encode(errors="replace") + b"\n")

    def _listen(self) -> None:
        while (line := self._down.readline()).endswith(b"\n"):
            word, _, rest = line.strip().partition(b" ")
            if word == b"go":
                self._released.set()
            elif word == b"orders":
                self.new_orders.append(rest)
            else:
                break
        self.orphaned = not line.endswith(b"\n")
        self._stop_by_s = time.monotonic() + FLUSH_S
        self.stopping = True
        self._released.set()
        # This timer needs no interpreter lock, so it ends even a child that hangs in native code.
        faulthandler.dump_traceback_later(STOP_S, exit=True, file=os.open(os.devnull, os.O_WRONLY))
