"""What the routes say about walks, the audit, calibration and learning."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from gaitwatch.gait.evidence import Gait, Route

Verdict = Gait | Literal["undetermined"]
Rate = tuple[float, float, float]
"""An estimate, and the two ends of its 95% interval."""


class Described(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class LastAnswer(Described):
    number: int
    time: str
    who: str
    action: str
    detail: str


class Action(LastAnswer):
    walk: str | None


class Actions(Described):
    actions: list[Action]


class Alerted(Described):
    time: str
    gait: Verdict


class OtherWalk(Described):
    id: str
    source: str
    gait: Verdict


class WalkUnderWay(Described):
    """The walk record so far."""

    seq: Literal[0]


class Walk(Described):
    """The walk record, with what officers have said of it."""

    label: Gait | None
    note: str | None
    alerted: Alerted | None
    also: list[OtherWalk]
    """The rest of its incident."""
    answer: LastAnswer | None
    missed: bool
    """Its alert has had no answer for five minutes."""


class Sides(Described):
    name: str
    left: float
    right: float


class WholeWalk(Walk):
    """A walk, with its details."""

    sides: list[Sides]
    signals: dict[str, list[float | None]]
    """time_s, and curves of its length."""
    figure: dict[str, Any] | None
    """A stick figure: time_s, and points in body heights from the pelvis."""
    actions: list[Action]
    snapshot: bool


ON_THE_RECORD = (WalkUnderWay, Walk, WholeWalk)
"""These also have every field of walk.schema.json."""


class Walks(Described):
    walks: list[Walk]
    total: int
    counted: dict[str, int]
    """Walks that were not kept: judged, or by reason."""
    sources: list[str]


class Waiting(Described):
    waiting: list[Walk]
    """The last hour's unanswered incidents, each as its first walk."""
    missed: int
    """How many of the last day's have waited over five minutes."""


class Acknowledged(Described):
    id: str


class Labelled(Acknowledged):
    label: Gait | None
    learnt: bool


class Noted(Acknowledged):
    note: str


class Erased(Acknowledged):
    recordings: int
    """How many were deleted with it."""
    wiped: bool


class ThresholdOutcome(Described):
    """Each rate is an estimate, and the two ends of its 95% interval."""

    threshold: float
    alerts: int
    per_1000: Rate
    per_day: Rate | None
    labelled: int
    right: Rate | None


class SourceCalibration(Described):
    walks: int
    judged: int
    days: float
    trial: bool
    current: float | None
    chosen: float | None
    lowest: float | None
    """Where walks were only counted, the lowest threshold of which anything can be told."""
    note: str
    thresholds: list[ThresholdOutcome]


class Calibration(Described):
    sources: dict[str, SourceCalibration]
    config: str
    """The lines that would set the chosen thresholds."""


class Learnt(Described):
    model: str
    enabled: bool
    state: int | None
    walks_learnt: int
    biases: dict[str, dict[str, float]]
    warnings: list[str]
    old_model: bool
    undecided: bool
    tables: dict[str, dict[str, Any]]
    """For each table of the network: states, parents, probabilities and experience."""


class LearntState(Described):
    state: int
    route: Route
    time: str
    who: str
    why: str
    lessons: int


class Agreement(Described):
    labelled: int
    agreed: int
    alerts: int
    false_alerts: int
    withheld: int
    false_withheld: int


class Period(Described):
    time: str
    walks: int
    alerts: int
    withheld: int


class AlertRate(Described):
    period_s: int
    periods: list[Period]


class Learning(Described):
    routes: dict[str, Learnt]
    history: list[LearntState]
    agreement: Agreement
    alert_rate: AlertRate
