"""Every topic, who reads it and what happens to it under load.

    acquire ─frames─▶ silhouette ─outlines─────────────▶ fit ─evidence─▶ infer ─walks─▶ alert ─▶ PUBLIC
       │                  └─crops─▶ pose ─keypoints─────▶┤                 └◀───tables────┘
       └──────────skeletons, or a file's keypoints──────▶┘

The monitor is the process that supervises the alert node and serves the console. It hears every node, so
it also passes the tables on to each pose process, which may have no address.
"""

from enum import Enum, auto


class Delivery(Enum):
    RELIABLE = auto()
    """The sender waits. Only a message marked perishable is dropped, once stale, and that is counted."""
    YIELDING = auto()
    """The same, but a perishable message is also dropped if there is no room for it."""
    LOSSY = auto()
    """Dropped if the reader is away or behind. Each repeats the whole state, so the next one fixes it."""


BATCH = 16
"""The most messages that travel together. Waking the next process costs as much as a frame's work there."""

NODES = ("acquire", "silhouette", "pose", "fit", "infer", "alert")
OPTIONAL_NODES = ("pose",)
MONITOR = "monitor"


class Topic(Enum):
    """Between processes: senders, reader, delivery, and how many batches may wait on each side."""

    FRAMES = (("acquire",), "silhouette", Delivery.RELIABLE, 2)
    OUTLINES = (("silhouette", "acquire"), "fit", Delivery.RELIABLE, 256)
    CROPS = (("silhouette",), "pose", Delivery.YIELDING, 128)
    KEYPOINTS = (("pose",), "fit", Delivery.RELIABLE, 256)
    SKELETONS = (("acquire",), "fit", Delivery.RELIABLE, 256)
    EVIDENCE = (("fit",), "infer", Delivery.RELIABLE, 10_000)
    WALKS = (("infer",), "alert", Delivery.RELIABLE, 10_000)
    TABLES = (("alert",), "infer", Delivery.LOSSY, 2)
    STATUS = ((MONITOR, "infer"), "alert", Delivery.LOSSY, 4)
    REPORTS = (NODES, MONITOR, Delivery.LOSSY, 64)
    VIEWS = (("silhouette", "fit", "alert"), MONITOR, Delivery.LOSSY, 64)

    def __init__(self, senders: tuple[str, ...], reader: str, delivery: Delivery, depth: int) -> None:
        self.label = self.name.lower().encode()
        self.senders = senders
        self.reader = reader
        self.delivery = delivery
        self.depth = depth
        # What yields is large and slow, so it travels alone. It comes in bursts, so it keeps longer.
        self.batch, self.shelf_life_s = (1, 3.0) if delivery is Delivery.YIELDING else (BATCH, 0.5)


# PUBLIC, on the alert endpoint. Events are journalled, numbered, and sent as `<kind>.<source>`.
DEFAULT_ENDPOINT = "tcp://127.0.0.1:5570"
EVENT_KINDS = ("alert", "walk", "status")
HEALTH = "health"
"""Each second: the state of every source and node."""
HEAD = "head"
"""Each second, and when anyone subscribes: the journal's id and its newest sequence number."""
SINCE = "since."
"""Subscribing to `since.<seq>.<any token>` asks for one page of the events after <seq>."""
