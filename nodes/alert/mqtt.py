"""MQTT at QoS 1, with a retained availability topic and Home Assistant discovery."""

import contextlib
import json
import logging
import threading
import time
from collections.abc import Collection
from typing import Any

from paho.mqtt.client import Client, MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.discovery import alerting_topic, announcements
from gaitwatch.nodes.alert.sink import Declined
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import MqttSettings

log = logging.getLogger(__name__)

_TIMEOUT_S = 5.0
_KEEPALIVE_S = 15
_ANNOUNCE_EVERY_S = 60.0
"""On a broker that retains nothing, so that a hub which starts later still finds the site."""


class _NotUnderstood(ConnectionError):
    """How a broker takes a version that it does not know: it says so, hangs up or stays silent."""


class _WillRefused(ConnectionError):
    """The broker lacks retained messages or QoS 1, which the last will asks for."""


class _Denied(Declined):
    """The broker said no to this topic."""


class MqttSink:
    """Each connection gets a new client, so that only the journal holds what is undelivered.

    Without a `site_id` it is a guest, which leaves a running site's session and retained topics alone.
    """

    longest_wait_s = 5.0

    def __init__(self, settings: MqttSettings, site_id: str | None, sources: list[str]) -> None:
        self.kinds: Collection[str] = settings.events
        self.once_per_incident = settings.once_per_incident
        self._settings = settings
        self._password = settings.password.reveal() if settings.password else None
        self._client_id = f"gaitwatch-{site_id[:12]}" if site_id else ""
        self._guest = site_id is None
        self.sources = self._announced = sources
        self._availability = f"{settings.topic_prefix}/availability"
        self._address = settings.host, settings.port or (8883 if settings.tls else 1883)
        self._newest_status: dict[str, int] = {}
        self._warned: set[str] = set()
        self._closed_topics: set[str] = set()
        self._hung_up_on_denial = False
        self._retains, self._qos = True, 1
        self._announced_s = 0.0
        self._client = self._new_client(MQTTv5)

    def probe(self) -> None:
        """An empty message, not retained, tries the broker's access rules and tells nobody anything."""
        self.connect()
        self._publish(self._availability, "", retain=False)

    def connect(self) -> bool:
        if self._client.is_connected():
            forgotten = not self._retains and time.monotonic() - self._announced_s > _ANNOUNCE_EVERY_S
            if not self._guest and (forgotten or self.sources != self._announced):
                self._announce()
            return False
        self._retains, self._qos = True, 1
        if not self._hung_up_on_denial:  # the broker may have new rules
            self._closed_topics.clear()
        self._open()
        if self._guest:
            return False
        try:
            self._announce()
        except Declined:  # before MQTT 5, a broker can only refuse a retained message by hanging up
            if self._client.protocol == MQTTv5 or not self._retains:
                raise
            self._retains = False
            self._open()
            self._announce()
        return True

    def _announce(self) -> None:
        self._announced_s, self._announced = time.monotonic(), self.sources
        for topic, payload in [*announcements(self._settings, self.sources), (self._availability, "online")]:
            if not self._offer(topic, payload, retain=True):
                self._open()

    def send(self, event: Event) -> None:
        source, seq = event.record["source"], event.record["seq"]
        # A status that is sent late must not replace a newer one.
        retain = event.kind == "status" and not self._guest and seq >= self._newest_status.get(source, 0)
        self._publish(
            f"{self._settings.topic_prefix}/{source}/{event.kind}", json.dumps(event.record), retain
        )
        if retain:
            self._newest_status[source] = seq
        if event.kind == "alert" and self._settings.discovery:
            self._offer(alerting_topic(self._settings, source), "ON", retain=False)

    def close(self) -> None:
        if self._client.is_connected() and not self._guest:
            self._client.publish(self._availability, "offline", self._qos, self._retains)
        self._hang_up()

    def _new_client(self, version: MQTTProtocolVersion) -> Client:
        settings = self._settings
        client = Client(
            CallbackAPIVersion.VERSION2, self._client_id, protocol=version, reconnect_on_failure=False
        )
        client.connect_timeout = _TIMEOUT_S
        if not self._guest:
            client.will_set(self._availability, "offline", self._qos, self._retains)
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

    def _open(self) -> None:
        self._hung_up_on_denial = False
        try:
            self._dial_with_any_will(MQTTv5, _WillRefused)
        except _NotUnderstood:
            self._dial_with_any_will(MQTTv311, _NotUnderstood)
            self._warn("the broker lacks MQTT 5, so it cannot say when it denies an event")
        if not self._retains:
            self._warn("the broker retains nothing, so a client that comes later misses the last status")
        if not self._qos:
            self._warn("the broker lacks QoS 1, so an event can be lost on its way there")

    def _dial_with_any_will(self, version: MQTTProtocolVersion, refusal: type[ConnectionError]) -> None:
        try:
            self._dial(version)
        except refusal:
            # MQTT 5 then says what the broker has, and the will is made again to suit.
            self._retains, self._qos = False, 0 if version == MQTTv5 else 1
            self._dial(version)
            if version == MQTTv5:
                self._dial(version)

    def _dial(self, version: MQTTProtocolVersion) -> None:
        self._hang_up()
        self._client = client = self._new_client(version)
        answered, greetings = threading.Event(), list[ReasonCode]()
        receipts: dict[int, ReasonCode] = {}

        def on_connect(_client: Client, _data: Any, _flags: Any, reason: ReasonCode, offers: Any) -> None:
            if version == MQTTv5 and not reason.is_failure:
                self._retains = bool(getattr(offers, "RetainAvailable", True))
                self._qos = min(getattr(offers, "MaximumQoS", 1), 1)
            greetings.append(reason)
            answered.set()

        def on_publish(_client: Client, _data: Any, number: int, reason: ReasonCode, _more: Any) -> None:
            receipts[number] = reason

        self._receipts = receipts
        client.on_connect, client.on_publish = on_connect, on_publish
        client.on_disconnect = lambda *_: answered.set()
        try:
            client.connect(*self._address, keepalive=_KEEPALIVE_S)
        except (OSError, UnicodeError) as error:
            raise ConnectionError(self._about(getattr(error, "strerror", None) or "no answer")) from None
        client.loop_start()
        answered.wait(_TIMEOUT_S)
        if not greetings or greetings[0] == "Unsupported protocol version":
            raise _NotUnderstood(self._about("does not answer as an MQTT broker"))
        if greetings[0].is_failure:
            of_will = str(greetings[0]) in ("Retain not supported", "QoS not supported")
            raise (_WillRefused if of_will else ConnectionError)(
                self._about(f"refused the connection ({greetings[0]})")
            )

    def _publish(self, topic: str, payload: str, retain: bool) -> None:
        message = self._client.publish(topic, payload, self._qos, retain and self._retains)
        with contextlib.suppress(RuntimeError, ValueError):
            message.wait_for_publish(_TIMEOUT_S)
        reason = self._receipts.pop(message.mid, None)
        if reason is not None and not reason.is_failure:
            return
        # Some brokers deny by hanging up, and mosquitto 2.0.11 hangs up just after it has denied.
        self._hang_up()
        if reason is None:
            raise Declined(self._about("did not acknowledge"))
        self._hung_up_on_denial = True
        raise _Denied(self._about(f"denied {topic} ({reason})"))

    def _offer(self, topic: str, payload: str, retain: bool) -> bool:
        """For what is no event, and must not hold events up. False if it cost the connection."""
        try:
            if topic not in self._closed_topics:
                self._publish(topic, payload, retain)
        except _Denied as denial:
            self._closed_topics.add(topic)
            self._warn(str(denial))
            return False
        return True

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            log.warning("mqtt: %s", text)

    def _hang_up(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _about(self, what: str) -> str:
        return "{}:{}: ".format(*self._address) + what
