"""Where events go, and who may see them."""

import socket
from typing import Literal, Self

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from gaitwatch.gait.walks import reasons
from gaitwatch.nodes.contract.settings.credentials import ConfigPath, Secret, is_url
from gaitwatch.nodes.contract.settings.fields import Address, Endpoint, Name, Section, check_keys
from gaitwatch.stream.curve import is_loopback_host
from gaitwatch.stream.topics import DEFAULT_ENDPOINT

EventKind = Literal["alert", "walk", "status"]


class AlertSettings(Section):
    endpoint: Endpoint = DEFAULT_ENDPOINT
    threshold: float | None = Field(None, gt=0, lt=1)
    limp_rate: float | None = Field(None, gt=0, lt=1)
    trial: bool = False
    key_file: ConfigPath | None = None
    allowed_keys: list[ConfigPath] = Field([])

    @model_validator(mode="after")
    def _secured(self) -> Self:
        check_keys(self.endpoint, self.key_file, self.allowed_keys)
        return self


class JournalSettings(Section):
    retention_days: float = Field(30.0, gt=0)
    keep: Literal["all", "alerts"] = "all"
    count_only: list[str] = Field([])

    @field_validator("count_only")
    @classmethod
    def _known_reasons(cls, given: list[str]) -> list[str]:
        known = sorted(text for key, text in vars(reasons).items() if key.isupper() and isinstance(text, str))
        for reason in given:
            if reason not in known:
                raise ValueError(f"{reason!r} is no reason that a walk gets; choose from: {', '.join(known)}")
        return given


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
    events: list[EventKind] = Field(["alert", "walk", "status"])
    once_per_incident: bool = False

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
    events: list[EventKind] = Field(["alert"])
    once_per_incident: bool = False


class ConsoleSettings(Section):
    address: Address = "127.0.0.1:5580"
    token: Secret | None = None
    hosts: list[str] = Field([])
    url: str | None = Field(None, pattern=r"^https?://[^\s/?#@]+(/[^\s?#]*)?$")
    pictures: bool = False
    cert_file: ConfigPath | None = None
    key_file: ConfigPath | None = None
    users_file: ConfigPath | None = None
    session_hours: float = Field(12.0, gt=0, le=24 * 30)

    @model_validator(mode="after")
    def _secured(self) -> Self:
        exposed = not is_loopback_host(self.host)
        if exposed and not self.guarded:
            raise ValueError("an address off loopback needs a token, or a users_file")
        if bool(self.cert_file) != bool(self.key_file):
            raise ValueError("cert_file and key_file go together")
        if exposed and self.users_file and not (self.cert_file or self.hosts):
            raise ValueError("passwords off loopback need cert_file and key_file, or a TLS proxy in hosts")
        return self

    @property
    def guarded(self) -> bool:
        return bool(self.token or self.users_file)

    @property
    def public_url(self) -> str:
        """Where the links in records lead. It has no slash at its end."""
        if self.url:
            return self.url.rstrip("/")
        host, _, port = self.address.rpartition(":")
        if self.host in ("0.0.0.0", "::"):
            host = socket.gethostname()
        return f"{'https' if self.cert_file else 'http'}://{host}:{port}"

    @property
    def host(self) -> str:
        return self.address.rpartition(":")[0].strip("[]").replace("*", "0.0.0.0")
