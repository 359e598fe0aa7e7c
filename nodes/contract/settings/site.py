"""The whole file, and the tables about the site's own machines and storage."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, field_validator, model_validator

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Route
from gaitwatch.nodes.contract.settings.credentials import ConfigPath
from gaitwatch.nodes.contract.settings.fields import Endpoint, Section
from gaitwatch.nodes.contract.settings.outputs import (
    AlertSettings,
    ConsoleSettings,
    JournalSettings,
    MqttSettings,
    WebhookSettings,
)
from gaitwatch.nodes.contract.settings.sources import SourceSettings
from gaitwatch.stream.curve import is_local

if TYPE_CHECKING:
    from gaitwatch.gait.verdicts.methods import Model

MAX_SOURCES = 4096


class ModelSettings(Section):
    camera: ConfigPath | None = None
    skeleton: ConfigPath | None = None
    weights_dir: ConfigPath | None = None
    pose_delegate: str | None = None
    pose_model: str | None = None
    pose_every_frame: bool = False

    def load(self, route: Route) -> "Model":
        """The model that is named for a route, or the shipped one."""
        from gaitwatch.gait.verdicts.methods import load_model, shipped_model, with_shipped_parts

        if not (path := getattr(self, route)):
            return shipped_model(route)
        model = load_model(path)
        if model.route != route:
            raise InputError(f"{path}: this is a {model.route} model; name it as models.{model.route}")
        return with_shipped_parts(model)


class LearningSettings(Section):
    enabled: bool = True
    fading: float = Field(0.99, gt=0, le=1)
    unconfirmed: bool = False


class RecordingSettings(Section):
    content: Literal["outlines", "frames"] = "outlines"
    dir: ConfigPath | None = None
    rotate_minutes: float = Field(10.0, gt=0)
    max_gb: float = Field(10.0, gt=0)


class SnapshotSettings(Section):
    retention_hours: float = Field(24.0, gt=0)


class BusSettings(Section):
    silhouette: Endpoint | None = None
    pose: Endpoint | None = None
    fit: Endpoint | None = None
    infer: Endpoint | None = None
    alert: Endpoint | None = None
    monitor: Endpoint | None = None
    key_file: ConfigPath | None = None

    @model_validator(mode="after")
    def _secured(self) -> Self:
        if not self.key_file and not all(map(is_local, self.endpoints.values())):
            raise ValueError("an address off loopback needs key_file; `gaitwatch keygen` makes one")
        return self

    @property
    def endpoints(self) -> dict[str, str]:
        return self.model_dump(exclude={"key_file"}, exclude_none=True)


class SupervisorSettings(Section):
    workers: int = Field(1, ge=1, le=256)
    sources_per_group: int = Field(12, ge=1)
    restarts_per_minute: int = Field(20, ge=0)
    hung_after_s: float = Field(10.0, ge=2)


class Config(Section):
    state_dir: ConfigPath = Field(Path("state"), validate_default=True)
    sources: list[SourceSettings] = Field([], max_length=MAX_SOURCES)
    alerts: AlertSettings = AlertSettings()
    models: ModelSettings = ModelSettings()
    learning: LearningSettings = LearningSettings()
    journal: JournalSettings = JournalSettings()
    recording: RecordingSettings | None = None
    snapshots: SnapshotSettings | None = None
    mqtt: MqttSettings | None = None
    webhooks: list[WebhookSettings] = Field([])
    console: ConsoleSettings = ConsoleSettings()
    bus: BusSettings = BusSettings()
    supervisor: SupervisorSettings = SupervisorSettings()

    @field_validator("sources", "webhooks")
    @classmethod
    def _distinct(cls, entries: list[SourceSettings] | list[WebhookSettings]) -> object:
        for name, count in Counter(entry.name.lower() for entry in entries).items():
            if count > 1:
                raise ValueError(f"the name {name!r} is used {count} times; give each its own `name`")
        return entries

    @field_validator("sources")
    @classmethod
    def _apart(cls, sources: list[SourceSettings]) -> object:
        for endpoint, count in Counter(source.endpoint for source in sources if source.endpoint).items():
            if count > 1:
                raise ValueError(f"{count} sources listen on {endpoint}; give each its own address")
        return sources

    @model_validator(mode="after")
    def _snapshots_guarded(self) -> Self:
        if self.snapshots and not self.console.guarded:
            raise ValueError(
                "[snapshots] are only for those who log in; set console.users_file or console.token"
            )
        return self

    @model_validator(mode="after")
    def _learns_from_everyone(self) -> Self:
        if self.learning.unconfirmed and self.journal.keep == "alerts":
            raise ValueError('learning.unconfirmed needs every walk; remove it, or journal.keep = "alerts"')
        return self

    def threshold_of(self, source: str) -> float | None:
        """None for the model's own."""
        return next((s.threshold for s in self.sources if s.name == source), None) or self.alerts.threshold

    def posing_every_frame(self) -> Self:
        """For training, whose models may judge strides."""
        return self.model_copy(update={"models": self.models.model_copy(update={"pose_every_frame": True})})

    def on_trial(self, source: str) -> bool:
        own = next((s.trial for s in self.sources if s.name == source), None)
        return self.alerts.trial if own is None else own

    @property
    def journal_path(self) -> Path:
        return self.state_dir / "journal.sqlite"
