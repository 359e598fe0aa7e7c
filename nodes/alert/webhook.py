"""Webhooks: CloudEvents 1.0 in structured mode, signed as Standard Webhooks specifies."""

import base64
import binascii
import hmac
import json
import socket
import ssl
import time
from collections.abc import Collection

import httpx

from gait.errors import InputError
from nodes.alert.verdicts import Event
from nodes.credentials import shown, with_login
from nodes.settings import WebhookSettings

_TIMEOUT_S = 10.0


class WebhookSink:
    longest_wait_s = 30.0

    def __init__(self, settings: WebhookSettings) -> None:
        name = f"webhook {settings.name!r}"
        self.kinds: Collection[str] = settings.events
        self._shown = shown(settings.url)
        self._key = _signing_key(name, settings.secret.reveal()) if settings.secret else None
        try:
            self._url = httpx.URL(with_login(settings.url))
            self._client = httpx.Client(
                verify=ssl.create_default_context(cafile=settings.ca_file), timeout=_TIMEOUT_S
            )
        except httpx.InvalidURL:
            raise InputError(f"{name}: the url is not valid; check its host and port") from None
        except OSError as error:
            raise InputError(f"{settings.ca_file}: {error.strerror}; give a PEM certificate") from None

    def connect(self) -> None:
        pass

    def probe(self) -> None:
        """Opens a connection and sends nothing, since any request could be taken for an alert."""
        port = self._url.port or (443 if self._url.scheme == "https" else 80)
        try:
            socket.create_connection((self._url.host, port), _TIMEOUT_S).close()
        except OSError as error:
            raise ConnectionError(f"{self._shown}: {error.strerror or 'no answer'}") from None

    def send(self, event: Event) -> None:
        envelope = cloud_event(event)
        body, timestamp = json.dumps(envelope).encode(), str(int(time.time()))
        headers = {
            "content-type": "application/cloudevents+json; charset=utf-8",
            "webhook-id": envelope["id"],
            "webhook-timestamp": timestamp,
        }
        if self._key:
            digest = hmac.digest(self._key, f"{envelope['id']}.{timestamp}.".encode() + body, "sha256")
            headers["webhook-signature"] = "v1," + base64.b64encode(digest).decode()
        try:
            with self._client.stream("POST", self._url, content=body, headers=headers) as response:
                if not response.is_success:
                    raise ConnectionError(f"{self._shown} answered {response.status_code}")
        except httpx.HTTPError as error:
            raise ConnectionError(f"{self._shown}: {error or type(error).__name__}") from None

    def close(self) -> None:
        self._client.close()


def cloud_event(event: Event) -> dict:
    record = event.record
    return {
        "specversion": "1.0",
        # A walk's alert and its finished record share an id, but they are two events.
        "id": f"{event.kind}_{record['id']}",
        "source": f"/gaitwatch/{record['source']}",
        "type": f"gaitwatch.{event.kind}",
        "subject": record["id"],
        "time": record["time"],
        "datacontenttype": "application/json",
        "data": record,
    }


def _signing_key(name: str, secret: str) -> bytes:
    try:
        if key := base64.b64decode(secret.removeprefix("whsec_"), validate=True):
            return key
    except (binascii.Error, ValueError):
        pass
    raise InputError(f"{name}: the secret must be whsec_ and base64; `gaitwatch keygen --webhook` makes one")
