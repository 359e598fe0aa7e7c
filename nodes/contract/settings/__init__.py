"""Everything that a configuration file can say. docs/reference/configuration.md is the reference."""

from gaitwatch.nodes.contract.settings.fields import NAME_LENGTH
from gaitwatch.nodes.contract.settings.outputs import (
    AlertSettings,
    ConsoleSettings,
    EventKind,
    JournalSettings,
    MqttSettings,
    WebhookSettings,
)
from gaitwatch.nodes.contract.settings.site import (
    MAX_SOURCES,
    BusSettings,
    Config,
    ModelSettings,
    RecordingSettings,
)
from gaitwatch.nodes.contract.settings.sources import STREAM_SCHEMES, SourceSettings, is_device

__all__ = [
    "MAX_SOURCES",
    "NAME_LENGTH",
    "STREAM_SCHEMES",
    "AlertSettings",
    "BusSettings",
    "Config",
    "ConsoleSettings",
    "EventKind",
    "JournalSettings",
    "ModelSettings",
    "MqttSettings",
    "RecordingSettings",
    "SourceSettings",
    "WebhookSettings",
    "is_device",
]
