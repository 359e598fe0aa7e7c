"""A camera, sensor or file."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.files.tables import SkeletonLayout
from gaitwatch.nodes.contract.settings.credentials import ConfigPath, Secret, beside_config, is_url
from gaitwatch.nodes.contract.settings.fields import Name, Section, check_endpoint, check_keys

STREAM_SCHEMES = ("rtsp", "rtsps", "http", "https")
_OF_VERDICTS = {"threshold", "trial", "lane", "tags"}
"""Keys that have no bearing on how a source is read."""
_MOST_TAG_BYTES = 2048
_DETECTOR = "keypoints:"


class SourceSettings(CameraSettings, SkeletonLayout, Section):
    name: Name
    url: str = Field(min_length=1, repr=False)
    username: str | None = None
    password: Secret | None = None
    fps: float | None = Field(None, gt=0, le=1000)
    loop: bool = False
    doze: bool = True
    rtsp_transport: Literal["tcp", "udp"] | None = None
    tls_verify: bool | None = None
    ca_file: ConfigPath | None = None
    key_file: ConfigPath | None = None
    allowed_keys: list[ConfigPath] = Field([])
    timeout_s: float = Field(5.0, ge=0.5, le=120)
    channel: str | None = None
    threshold: float | None = Field(None, gt=0, lt=1)
    trial: bool | None = None
    lane: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)] | None = None
    tags: dict[str, Any] = Field({})
    clock: Literal["site", "camera"] = "site"

    @field_validator("tags")
    @classmethod
    def _plain(cls, tags: dict[str, Any]) -> dict[str, Any]:
        for key, value in tags.items():
            if not (isinstance(value, str) or (isinstance(value, int | float) and abs(value) < 2**53)):
                raise ValueError(f"{key} must be text, a number, true or false; put it in quotes")
        if len(json.dumps(tags)) > _MOST_TAG_BYTES:
            raise ValueError(f"these go into every event, so keep them under {_MOST_TAG_BYTES} bytes")
        return tags

    @field_validator("url")
    @classmethod
    def _known_kind(cls, url: str, info: ValidationInfo) -> str:
        if is_url(url):
            if url.partition(":")[0].lower() not in STREAM_SCHEMES:
                others = "camera:0, kinect:, keypoints:tcp://HOST:PORT or a file's path"
                raise ValueError(f"use {', '.join(STREAM_SCHEMES)}, {others}")
            return url
        return url if is_device(url) or not info.context else str(beside_config(Path(url), info))

    @model_validator(mode="after")
    def _verifiable(self) -> Self:
        if self.ca_file and self.tls_verify is False:
            raise ValueError("ca_file has no use with tls_verify = false; remove one of them")
        if self.verifies and self.url.lower().startswith(("rtsp://", "http://")):
            raise ValueError("tls_verify and ca_file need an rtsps:// or https:// url")
        return self

    @model_validator(mode="after")
    def _secured(self) -> Self:
        if self.endpoint is not None:
            check_keys(check_endpoint(self.endpoint), self.key_file, self.allowed_keys)
        elif self.key_file or self.allowed_keys:
            raise ValueError("key_file and allowed_keys are for keypoints: sources; remove them")
        return self

    @model_validator(mode="after")
    def _in_real_time(self) -> Self:
        if self.slow_motion != 1 and not self.is_file:
            raise ValueError("slow_motion is for files; remove it")
        return self

    @model_validator(mode="after")
    def _has_a_clock(self) -> Self:
        if self.clock == "camera" and is_device(self.url) and not self.endpoint:
            raise ValueError('a USB camera or a Kinect tells no time of day; remove clock = "camera"')
        return self

    def reads_like(self, other: Self) -> bool:
        """Whether a change from one to the other can leave the source open."""
        return self.model_dump(exclude=_OF_VERDICTS) == other.model_dump(exclude=_OF_VERDICTS)

    def awake(self) -> Self:
        """For whoever needs every frame, even while nothing moves."""
        return self.model_copy(update={"doze": False})

    @property
    def lane_name(self) -> str:
        """A source with no lane is its own."""
        return self.lane or self.name

    @property
    def endpoint(self) -> str | None:
        """Where it listens, if its keypoints come from another program's detector."""
        return self.url.removeprefix(_DETECTOR) if self.url.startswith(_DETECTOR) else None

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
    """Whether it is plugged into this machine, or sends to an address on it."""
    return url.startswith(("camera:", "kinect:", _DETECTOR))
