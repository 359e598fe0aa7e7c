"""What a sink does, and the ways in which it can be told no. No message holds a secret."""

from collections.abc import Collection
from typing import Protocol

from gaitwatch.nodes.alert.verdicts import Event


class Refused(ConnectionError):
    """The other side will never take this event as it is."""


class Gone(Refused):
    """It wants no more events at all."""


class Declined(ConnectionError):
    """The fault may be this event's or the other side's. Only another event can tell."""


class Busy(ConnectionError):
    def __init__(self, message: str, wait_s: float) -> None:
        super().__init__(message)
        self.wait_s = wait_s


class Sink(Protocol):
    kinds: Collection[str]  # of the events that it takes
    once_per_incident: bool
    longest_wait_s: float  # between two tries of one event

    def probe(self) -> None:
        """For `check`: reaches the other side and sends no event. Raises ConnectionError."""

    def connect(self) -> bool:
        """Called each second, and before each event.

        True if the other side needs the statuses again. Raises ConnectionError.
        """

    def send(self, event: Event) -> None:
        """Returns once the other side has the event. Raises ConnectionError."""

    def close(self) -> None: ...
