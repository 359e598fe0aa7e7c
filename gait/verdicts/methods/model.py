"""What every trained model offers, whatever its method."""

from abc import ABC, abstractmethod
from typing import Any, Protocol

from pydantic import BaseModel, ConfigDict, Field

from gaitwatch.gait.evidence import GAITS, Features, Gait, Route

FORMAT = 1
USUAL_LIMP_RATE = 0.1
"""For the shipped camera models: the share of all passers-by who are taken not to walk normally."""


class Header(BaseModel):
    """The part of a stored model that all methods share."""

    model_config = ConfigDict(frozen=True)

    name: str
    route: Route
    method: str
    gaits: list[Gait] = Field(min_length=2)
    """The classes that it was trained on. Any other gets probability 0."""
    limp_rate: float = Field(default=0.5, gt=0, lt=1)
    """The prior probability of not being normal, unless the caller gives one."""
    alert_threshold: float = Field(default=0.9, gt=0, le=1)
    min_slices: int = Field(default=2, ge=1)

    def prior(self, limp_rate: float | None = None) -> list[float]:
        """The abnormal classes are equally likely."""
        rate = self.limp_rate if limp_rate is None else limp_rate
        known = [gait in self.gaits for gait in GAITS[1:]]
        return [1 - rate, *(rate * each / sum(known) for each in known)]


class Filter(Protocol):
    """One walk's running judgement."""

    slices: int

    def update(self, features: Features) -> None: ...

    def probabilities(self, limp_rate: float | None = None) -> dict[Gait, float]: ...


class Model(ABC):
    least_side_share = 0.5
    """A limp's side is named only if it holds this share of the probability of a limp."""

    def __init__(self, header: Header) -> None:
        self.header = header

    @property
    def route(self) -> Route:
        return self.header.route

    @property
    def alert_threshold(self) -> float:
        return self.header.alert_threshold

    @property
    def min_slices(self) -> int:
        return self.header.min_slices

    @property
    def name(self) -> str:
        return self.header.name

    def signature(self, walk: Filter) -> str:
        """The name of what has judged a walk that this model started."""
        return self.name

    def threshold(self, walk: Filter) -> float:
        """The probability of not being normal at which such a walk alerts, unless the site has its own."""
        return self.alert_threshold

    @abstractmethod
    def start(self) -> Filter: ...

    @abstractmethod
    def tables(self) -> dict[str, dict[str, Any]]:
        """For each table: `states`, `parents` (name to states), `probabilities` and `experience`."""

    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """All that the method stores, as plain data."""

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **self.header.model_dump(), "parameters": self.parameters()}
