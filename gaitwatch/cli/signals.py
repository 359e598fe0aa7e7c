"""Makes every polite request to stop act as Ctrl-C does, and SIGHUP a request to reload."""

import signal
from queue import SimpleQueue


def stop_on_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):  # nohup
            signal.signal(number, signal.default_int_handler)


def note_hangups() -> SimpleQueue[int]:
    """Gets an item at each SIGHUP, which then stops nothing. Unlike an Event, it is safe in a handler."""
    heard: SimpleQueue[int] = SimpleQueue()
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, lambda number, _: heard.put(number))
    return heard
