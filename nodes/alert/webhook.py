"""Webhooks: CloudEvents 1.0 in structured mode, signed as Standard Webhooks specifies."""

import base64
import binascii
import contextlib
import hmac
import json
import re
import ssl
import time
from collections.abc import Collection
from email.utils import mktime_tz, parsedate_tz
from typing import Any

import httpx

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.sink import Busy, Declined, Gone, Refused
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import WebhookSettings
from gaitwatch.nodes.contract.settings.credentials import shown, with_login

_TIMEOUT_S = 10.0
_LONGEST_ASKED_WAIT_S = 3600
_ABOUT_THE_EVENT = (400, 409, 413, 415, 422)
_ABOUT_THE_MOMENT = (408, 425, 429, 502, 503, 504)


class _Reached(Exception):
    """Ends a probe."""


class WebhookSink:
    longest_wait_s = 30.0

    def __init__(self, settings: WebhookSettings) -> None:
        name = f"webhook {settings.name!r}"
        self.kinds: Collection[str] = settings.events
        self.once_per_incident = settings.once_per_incident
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

    def connect(self) -> bool:
        return False

    def probe(self) -> None:
        """Goes the way of an event, proxy and TLS included, but stops before the request: any could alert."""

        def stop(step: str, info: dict[str, Any]) -> None:
            if step.endswith("send_request_headers.started") and info["request"].method != b"CONNECT":
                raise _Reached

        with contextlib.suppress(_Reached):
            self._request("HEAD", extensions={"trace": stop})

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
        response = self._request("POST", content=body, headers=headers)
        if not response.is_success:
            raise _failure(f"{self._shown} answered {response.status_code}", response)

    def close(self) -> None:
        self._client.close()

    def _request(self, method: str, **arguments: Any) -> httpx.Response:
        try:
            with self._client.stream(method, self._url, **arguments) as response:
                return response
        except httpx.HTTPError as error:
            raise ConnectionError(f"{self._shown}: {str(error) or type(error).__name__}") from None


def _failure(message: str, response: httpx.Response) -> ConnectionError:
    status = response.status_code
    if status == httpx.codes.GONE:
        return Gone(message)
    if (wait_s := _asked_wait_s(response.headers)) is not None:
        return Busy(message, min(wait_s, _LONGEST_ASKED_WAIT_S))
    if status in _ABOUT_THE_EVENT:
        return Refused(message)
    return ConnectionError(message) if status in _ABOUT_THE_MOMENT else Declined(message)


def _asked_wait_s(headers: httpx.Headers) -> float | None:
    """Retry-After is seconds or a date. A date is held against the server's own clock, if it gives that."""
    asked = headers.get("retry-after", "")
    if re.fullmatch(r"\d+(\.\d+)?", asked, re.ASCII):
        return float(asked)
    until, now = parsedate_tz(asked), parsedate_tz(headers.get("date", ""))
    try:
        return mktime_tz(until) - (mktime_tz(now) if now else time.time()) if until else None
    except (ValueError, OverflowError):
        return None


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
