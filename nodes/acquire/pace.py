"""What a feed and its reader both know of a live source's place in real time."""

import threading
import time
from dataclasses import dataclass, field

from gaitwatch.nodes.acquire.key_frames import KeyFrames
from gaitwatch.nodes.acquire.scheduler import Scheduler, Slot


@dataclass
class Pace:
    """By default, that of a file which waits for its reader: never late, and never without a slot."""

    slot: Slot = field(default_factory=lambda: Slot(Scheduler()))
    keys: KeyFrames = field(default_factory=KeyFrames)
    zero_s: float | None = None
    """The monotonic clock at which the source's time 0 arrived."""
    camera_epoch_s: float | None = None
    """The camera's own Unix time at time 0, if the source asks for it and the stream has given it."""
    stopping: threading.Event | None = None
    """Given by a feed: a reader that listens for its source does so until this is set."""

    def lag_s(self, time_s: float) -> float:
        """How long ago the frame of this time arrived."""
        return 0.0 if self.zero_s is None else max(time.monotonic() - self.zero_s - time_s, 0.0)
