"""What a node's logic looks like: a message in and messages out, with no socket and no clock."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from gaitwatch.stream.topics import Topic

Outgoing = tuple[Topic, object]


@dataclass
class Report:
    """A node's health, sent to the monitor twice a second."""

    node: str = ""
    life: str = ""
    """Changes when the node restarts, and its counts with it."""
    counts: dict[str, int] = field(default_factory=dict)
    sources: dict[str, dict[str, str | int | float]] = field(default_factory=dict)
    sinks: dict[str, dict[str, str | int]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What someone should look into, though the site works."""


class Node:
    """Override what applies."""

    accepts: ClassVar[tuple[type, ...]] = ()
    """The classes of message that it handles. Any other counts as malformed."""
    shed_count = "dropped"
    """The name under which each source's stale messages are reported."""
    watched = False
    """Whether anyone is looking at the console."""
    lag_s = 0.0
    """How long the messages that it is handling were queued."""
    done = False
    """Set when the work has come to its end. The supervisor then stops every node."""

    def handle(self, message: Any) -> Iterable[Outgoing]:
        return ()

    @property
    def busy(self) -> bool:
        """Whether it holds work of its own. It then gets all that has arrived before each call of `work`."""
        return False

    def work(self) -> Iterable[Outgoing]:
        """Does one short piece of that work. Take the piece off the queue first, in case it fails."""
        return ()

    def tick(self, now_s: float) -> Iterable[Outgoing]:
        """Called about ten times a second, with a monotonic time."""
        return ()

    def configure(self, plan: Any) -> None:
        """Takes a new plan while it runs. Messages from a source that has been removed may still come."""

    def report(self) -> Report:
        return Report()

    def close(self) -> Iterable[Outgoing]:
        """Flushes, on a polite stop."""
        return ()


class Producer(Node):
    """A node that is fed by devices, not by an inbox."""

    def start(self) -> None:
        """Called once every node is ready."""

    def pull(self, timeout_s: float) -> Iterable[Outgoing]:
        raise NotImplementedError
