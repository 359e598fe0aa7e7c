"""What the routes say about the site as it is now."""

from typing import Literal

from pydantic import Field

from gaitwatch.gait.camera import Polygon
from gaitwatch.site.console.openapi.journal_answers import Described, Waiting, WalkUnderWay
from gaitwatch.site.console.users import Role


class Refusal(Described):
    error: str
    """Why, in words for a person."""
    users: bool = False
    """With 401: the console has users, so a login would do."""


class Liveness(Described):
    ok: bool
    problems: list[str] | None = None
    """Only for a caller who may see the API."""


class Coverage(Described):
    passed: int
    judged: int
    unjudged: dict[str, int]
    """By reason."""


class SourceHealth(Described):
    """Counts are since the site started."""

    state: Literal["connecting", "up", "down", "ended", "paused"]
    detail: str
    stalled: str | None
    """The node that is not reporting, and so keeps this source from being judged."""
    view: str | None
    """The state of its background, such as calibrating."""
    shedding: bool
    shedding_pose: bool
    drifting: bool
    fps: float
    processed_fps: float
    dropped_fps: float
    frames: int
    processed: int
    dropped: int
    reconnects: int
    posed: int
    unposed: int
    idle: int
    coverage: Coverage


class NodeHealth(Described):
    state: Literal["up", "down"]
    restarts: int
    counts: dict[str, int]


class SinkHealth(Described):
    state: Literal["up", "down"]
    detail: str
    backlog: int
    delivered: int
    failures: int
    refused: int


class Health(Described):
    schema_: Literal[1] = Field(alias="schema")
    ok: bool
    problems: list[str]
    outages: list[str]
    """Those of the problems that leave people unwatched."""
    warnings: list[str]
    pose: bool
    sources: dict[str, SourceHealth]
    nodes: dict[str, NodeHealth]
    sinks: dict[str, SinkHealth]
    journal: str | None
    """Its id, or null while it cannot be read."""
    seq: int | None
    """The number of its newest event."""
    trial: list[str]
    """The sources that send no alerts."""


class Session(Described):
    name: str
    role: Role
    user: bool
    """False for the token, and where there is no login."""
    may_configure: bool
    left_s: float | None
    ending: bool


class State(Health, Waiting):
    revision: str | None
    """Changes with any walk, answer or erasure."""
    session: Session
    changeable: bool
    """Whether it can be paused and configured, as a replay cannot."""


class View(Described):
    width: int
    height: int
    boxes: list[list[float]]
    """Track, left, top, right and bottom."""
    bones: list[list[float]]
    """Lines, as x1, y1, x2, y2."""
    mask: str | None
    """A data URL."""
    picture: str | None
    """A data URL, with console.pictures."""


class Live(Described):
    views: dict[str, View]
    walks: list[WalkUnderWay]


class Source(Described):
    name: str
    watch: list[Polygon]
    ignore: list[Polygon]
    threshold: float | None
    """Its own, or null if it has the site's."""
    advice: list[str]


class LoggedIn(Described):
    name: str


class Paused(Described):
    paused: list[str]
    """The sources that are now to be paused. Health shows when they have closed."""


class Reloaded(Described):
    file: str
    applied: list[str]
    """Keys, such as sources.door.watch."""
    need_restart: list[str]
