"""Everything that a configuration file can say. docs/configuration.md is the reference."""

import re
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from gait.camera import CameraSettings
from gait.tables import SkeletonLayout
from nodes.credentials import ConfigPath, Secret, beside_config, is_url
from stream.curve import is_local, is_loopback_host
from stream.topics import DEFAULT_ENDPOINT

NAME_LENGTH = 64
STREAM_SCHEMES = ("rtsp", "rtsps", "http", "https")
MAX_SOURCES = 4096

EventKind = Literal["alert", "walk", "status"]


def _check_name(name: str) -> str:
    # A name becomes part of topics, file names and metric labels.
    if not re.fullmatch(rf"[A-Za-z0-9][A-Za-z0-9_-]{{0,{NAME_LENGTH - 1}}}", name):
        raise ValueError(f"use up to {NAME_LENGTH} letters, digits, - and _, starting with a letter or digit")
    return name


def _check_address(address: str) -> str:
    match = re.fullmatch(r"[\w.*-]+:(\d+)|\[[\da-fA-F:]+\]:(\d+)", address)
    if not match or not 0 < int(match[1] or match[2]) < 65536:
        raise ValueError("give a host and a port, like 127.0.0.1:5580")
    return address


def _check_endpoint(endpoint: str) -> str:
    if not re.fullmatch(r"ipc://.+", endpoint):
        try:
            _check_address(endpoint.removeprefix("tcp://") if endpoint.startswith("tcp://") else "")
        except ValueError:
            raise ValueError(f"give a ZeroMQ address, like {DEFAULT_ENDPOINT}") from None
    return endpoint


Name = Annotated[str, AfterValidator(_check_name)]
Address = Annotated[str, AfterValidator(_check_address)]
Endpoint = Annotated[str, AfterValidator(_check_endpoint)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False)


class SourceSettings(CameraSettings, SkeletonLayout, Section):
    name: Name
    url: str = Field(min_length=1, repr=False)
    username: str | None = None
    password: Secret | None = None
    fps: float | None = Field(None, gt=0, le=1000)
    loop: bool = False
    rtsp_transport: Literal["tcp", "udp"] | None = None
    tls_verify: bool | None = None
    ca_file: ConfigPath | None = None
    timeout_s: float = Field(5.0, ge=0.5, le=120)
    channel: str | None = None

    @field_validator("url")
    @classmethod
    def _known_kind(cls, url: str, info: ValidationInfo) -> str:
        if is_url(url):
            if url.partition(":")[0].lower() not in STREAM_SCHEMES:
                raise ValueError(f"use {', '.join(STREAM_SCHEMES)}, camera:0, kinect: or a file's path")
            return url
        return url if is_device(url) or not info.context else str(beside_config(Path(url), info))

    @model_validator(mode="after")
    def _verifiable(self) -> Self:
        if self.ca_file and self.tls_verify is False:
            raise ValueError("ca_file has no use with tls_verify = false; remove one of them")
        if self.verifies and self.url.lower().startswith(("rtsp://", "http://")):
            raise ValueError("tls_verify and ca_file need an rtsps:// or https:// url")
        return self

    @property
    def verifies(self) -> bool:
        return bool(self.tls_verify or self.ca_file)

    @property
    def is_file(self) -> bool:
        return not is_url(self.url) and not is_device(self.url)

    @property
    def live(self) -> bool:
        """Whether it waits for nobody, so that its frames are dropped under load."""
        return self.loop or not self.is_file


def is_device(url: str) -> bool:
    return url.startswith(("camera:", "kinect:"))


class AlertSettings(Section):
    endpoint: Endpoint = DEFAULT_ENDPOINT
    threshold: float | None = Field(None, gt=0, lt=1)
    limp_rate: float | None = Field(None, gt=0, lt=1)
    key_file: ConfigPath | None = None
    allowed_keys: list[ConfigPath] = []

    @model_validator(mode="after")
    def _secured(self) -> Self:
        if bool(self.key_file) != bool(self.allowed_keys):
            raise ValueError("key_file and allowed_keys go together; `gaitwatch keygen` makes the keys")
        if not self.key_file and not is_local(self.endpoint):
            raise ValueError(
                "an endpoint off loopback needs key_file and allowed_keys; see `gaitwatch keygen`"
            )
        return self


class ModelSettings(Section):
    camera: ConfigPath | None = None
    skeleton: ConfigPath | None = None
    weights_dir: ConfigPath | None = None


class LearningSettings(Section):
    fading: float = Field(0.99, gt=0, le=1)
    unconfirmed: bool = False


class JournalSettings(Section):
    retention_days: float = Field(30.0, gt=0)


class RecordingSettings(Section):
    content: Literal["outlines", "frames"] = "outlines"
    dir: ConfigPath | None = None
    rotate_minutes: float = Field(10.0, gt=0)
    max_gb: float = Field(10.0, gt=0)


class MqttSettings(Section):
    host: str = Field(min_length=1)
    port: int | None = Field(None, gt=0, lt=65536)
    tls: bool = False
    ca_file: ConfigPath | None = None
    cert_file: ConfigPath | None = None
    key_file: ConfigPath | None = None
    username: str | None = None
    password: Secret | None = None
    topic_prefix: str = Field("gaitwatch", pattern=r"^[\w-]+(/[\w-]+)*$")
    discovery: bool = True
    discovery_prefix: str = Field("homeassistant", pattern=r"^[\w-]+(/[\w-]+)*$")
    events: list[EventKind] = ["alert", "walk", "status"]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if is_url(self.host):
            raise ValueError("host is a name or an address alone, not a URL")
        if (self.ca_file or self.cert_file) and not self.tls:
            raise ValueError("ca_file and cert_file need tls = true")
        if self.password and not self.username:
            raise ValueError("password needs username")
        return self


class WebhookSettings(Section):
    name: Name = "webhook"
    url: str = Field(pattern=r"^https?://.+", repr=False)
    secret: Secret | None = None
    ca_file: ConfigPath | None = None
    events: list[EventKind] = ["alert"]


class ConsoleSettings(Section):
    address: Address = "127.0.0.1:5580"
    token: Secret | None = None
    hosts: list[str] = []
    pictures: bool = False

    @model_validator(mode="after")
    def _secured(self) -> Self:
        if not self.token and not is_loopback_host(self.host):
            raise ValueError("an address off loopback needs a token")
        return self

    @property
    def host(self) -> str:
        return self.address.rpartition(":")[0].strip("[]").replace("*", "0.0.0.0")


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
    mqtt: MqttSettings | None = None
    webhooks: list[WebhookSettings] = []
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

    @property
    def journal_path(self) -> Path:
        return self.state_dir / "journal.sqlite"
