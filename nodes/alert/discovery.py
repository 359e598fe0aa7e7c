"""What Home Assistant needs in order to show a site: https://www.home-assistant.io/integrations/mqtt."""

import json
import zlib
from collections.abc import Iterator
from typing import Any

from gaitwatch.gait.evidence import GAITS
from gaitwatch.nodes.alert.verdicts import UNDETERMINED
from gaitwatch.nodes.contract.settings import MqttSettings

_ALERT_SHOWN_S = 10
_VERDICTS = [*GAITS, UNDETERMINED]

# The kind of event, the component, and its settings.
_ENTITIES: list[tuple[str, str, dict[str, Any]]] = [
    (
        "alert",
        "binary_sensor",
        {"name": "Gait alert", "device_class": "problem", "off_delay": _ALERT_SHOWN_S},
    ),
    (
        "alert",
        "event",
        {
            "name": "Alert",
            "event_types": _VERDICTS,
            "value_template": "{{ dict(value_json, event_type=value_json.gait) | to_json }}",
        },
    ),
    (
        "walk",
        "sensor",
        {
            "name": "Last walk",
            "device_class": "enum",
            "options": _VERDICTS,
            "value_template": "{{ value_json.gait }}",
        },
    ),
    (
        "status",
        "binary_sensor",
        {
            "name": "Source",
            "device_class": "connectivity",
            "value_template": "{{ 'ON' if value_json.state == 'up' else 'OFF' }}",
        },
    ),
]


def alerting_topic(settings: MqttSettings, source: str) -> str:
    """The alert sensor's state. OFF is retained, so that it is never unknown; ON is not."""
    return f"{settings.topic_prefix}/{source}/alerting"


def announcements(settings: MqttSettings, sources: list[str]) -> Iterator[tuple[str, str]]:
    """Topics and payloads, to be retained."""
    node = settings.topic_prefix.replace("/", "_")
    for source in sources if settings.discovery else ():
        for kind, component, entity in _ENTITIES:
            if kind not in settings.events:
                continue
            topic = f"{settings.topic_prefix}/{source}/{kind}"
            config = entity | {
                "unique_id": f"{node}_{source}_{kind}",
                "state_topic": topic,
                "availability_topic": f"{settings.topic_prefix}/availability",
                "qos": 1,
                "device": {"identifiers": [f"{node}_{source}"], "name": f"gaitwatch {source}"},
            }
            if component != "event":  # which takes its attributes from its payload
                config["json_attributes_topic"] = topic
            if "off_delay" in entity:
                config["state_topic"] = alerting_topic(settings, source)
                yield alerting_topic(settings, source), "OFF"
            yield (
                f"{settings.discovery_prefix}/{component}/{_ascii(node)}/{source}_{kind}/config",
                json.dumps(config),
            )


def _ascii(node: str) -> str:
    """Home Assistant ignores a discovery topic with any other letters. The checksum keeps two sites apart."""
    if node.isascii():
        return node
    return f"{node.encode('ascii', 'ignore').decode()}_{zlib.crc32(node.encode()):08x}"
