"""MQTT at QoS 1, with a retained availability topic and Home Assistant discovery."""

import json
import threading
from collections.abc import Collection, Iterator
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from gait.errors import InputError
from gait.evidence import GAITS
from nodes.alert.verdicts import Event
from nodes.settings import MqttSettings

_TIMEOUT_S = 5.0
_KEEPALIVE_S = 15
_ALERT_SHOWN_S = 10


class MqttSink:
    """Each connection gets a new client, so that only the journal holds what is undelivered.

    Without a `site_id` it is a guest, which leaves a running site's session and retained topics alone.
    """

    longest_wait_s = 5.0

    def __init__(self, settings: MqttSettings, site_id: str | None, sources: list[str]) -> None:
        self.kinds: Collection[str] = settings.events
        self._settings = settings
        self._password = settings.password.reveal() if settings.password else None
        self._client_id = f"gaitwatch-{site_id[:12]}" if site_id else ""
        self._guest = site_id is None
        self._sources = sources
        self._availability = f"{settings.topic_prefix}/availability"
        self._address = settings.host, settings.port or (8883 if settings.tls else 1883)
        self._client = self._new_client()

    def probe(self) -> None:
        self.connect()

    def connect(self) -> None:
        if self._client.is_connected():
            return
        self._hang_up()
        self._client = self._new_client()
        self._dial()
        if self._guest:
            return
        try:
            for topic, entity in self._discovery() if self._settings.discovery else ():
                self._publish(topic, json.dumps(entity), retain=True)
            self._publish(self._availability, "online", retain=True)
        except ConnectionError:
            self._hang_up()
            raise

    def send(self, event: Event) -> None:
        topic = f"{self._settings.topic_prefix}/{event.record['source']}/{event.kind}"
        self._publish(topic, json.dumps(event.record), retain=event.kind == "status" and not self._guest)

    def close(self) -> None:
        if self._client.is_connected() and not self._guest:
            self._client.publish(self._availability, "offline", qos=1, retain=True)
        self._hang_up()

    def _new_client(self) -> Client:
        settings = self._settings
        client = Client(CallbackAPIVersion.VERSION2, self._client_id, reconnect_on_failure=False)
        client.connect_timeout = _TIMEOUT_S
        if not self._guest:
            client.will_set(self._availability, "offline", qos=1, retain=True)
        if settings.username:
            client.username_pw_set(settings.username, self._password)
        if settings.tls:
            files = [settings.ca_file, settings.cert_file, settings.key_file]
            try:
                client.tls_set(*(str(path) if path else None for path in files))  # type: ignore[arg-type]
            except OSError as error:
                names = ", ".join(str(path) for path in files if path)
                raise InputError(f"{names}: {error.strerror}; give PEM files that can be read") from None
        return client

    def _dial(self) -> None:
        answered, answers = threading.Event(), []

        def on_answer(_client: Client, _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
            answers.append(reason)
            answered.set()

        self._client.on_connect = self._client.on_disconnect = on_answer
        try:
            self._client.connect(*self._address, keepalive=_KEEPALIVE_S)
        except OSError as error:
            raise self._failure(error.strerror or "no answer") from None
        self._client.loop_start()
        if not answered.wait(_TIMEOUT_S) or answers[0].is_failure:
            raise self._failure(f"refused the connection ({answers[0]})" if answers else "no answer")

    def _publish(self, topic: str, payload: str, retain: bool) -> None:
        receipt = self._client.publish(topic, payload, qos=1, retain=retain)
        try:
            receipt.wait_for_publish(_TIMEOUT_S)
            if receipt.is_published():
                return
        except (RuntimeError, ValueError):
            pass
        self._hang_up()
        raise self._failure("did not acknowledge")

    def _hang_up(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _failure(self, why: str) -> ConnectionError:
        return ConnectionError("{}:{}: ".format(*self._address) + why)

    def _discovery(self) -> Iterator[tuple[str, dict[str, Any]]]:
        node = self._settings.topic_prefix.replace("/", "_")
        entities: dict[str, tuple[str, dict[str, Any]]] = {
            "alert": (
                "binary_sensor",
                {
                    "name": "Gait alert",
                    "device_class": "problem",
                    "value_template": "ON",
                    "off_delay": _ALERT_SHOWN_S,
                },
            ),
            "walk": (
                "sensor",
                {
                    "name": "Last walk",
                    "device_class": "enum",
                    "options": [*GAITS, "undetermined"],
                    "value_template": "{{ value_json.gait }}",
                },
            ),
            "status": (
                "binary_sensor",
                {
                    "name": "Source",
                    "device_class": "connectivity",
                    "value_template": "{{ 'ON' if value_json.state == 'up' else 'OFF' }}",
                },
            ),
        }
        for source in self._sources:
            for kind in self.kinds:
                component, entity = entities[kind]
                topic = f"{self._settings.topic_prefix}/{source}/{kind}"
                yield (
                    f"{self._settings.discovery_prefix}/{component}/{node}/{source}_{kind}/config",
                    entity
                    | {
                        "unique_id": f"{node}_{source}_{kind}",
                        "state_topic": topic,
                        "json_attributes_topic": topic,
                        "availability_topic": self._availability,
                        "qos": 1,
                        "device": {"identifiers": [f"{node}_{source}"], "name": f"gaitwatch {source}"},
                    },
                )
