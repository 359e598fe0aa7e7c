"""Keeps other sites' pages, and callers without the token, out of the console."""

import hmac
import ipaddress
import re
import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nodes.settings import ConsoleSettings
from stream.curve import is_loopback_host

MAX_BODY_BYTES = 16 * 1024
_PRIVATE = ("/api/", "/metrics")
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, settings: ConsoleSettings) -> None:
        self._app = app
        self._token = settings.token.reveal().encode() if settings.token else None
        self._exposed = not is_loopback_host(settings.host)
        own = [settings.host, socket.gethostname()] if self._exposed else []
        self._proxies = {_name(host) for host in settings.hosts} - {""}
        self._names = self._proxies | {name.lower() for name in own}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        scope["trusted"] = self._has_token(headers)
        app = self._app
        if refusal := self._refusal(scope, headers):
            challenge = {"www-authenticate": "Bearer"} if refusal[0] == 401 else None
            app = JSONResponse({"error": refusal[1]}, refusal[0], challenge)
        await app(scope, receive, send_marked)

    def _refusal(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "")
        if not self._knows(host):
            return 403, "this host name is not the console's; add it to console.hosts"
        if not self._is_own_page(headers.get("origin", f"http://{host}"), host):
            return 403, "other sites' pages may not use the console"
        if scope["path"].startswith(_PRIVATE):
            if headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
                return 403, "other sites' pages may not use the console"
            if not scope["trusted"]:
                return 401, "send the console's token as `Authorization: Bearer TOKEN`"
        if scope["method"] == "POST":
            # A form cannot send JSON, and a script on another site must ask first.
            if headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
                return 415, "send application/json"
            length = headers.get("content-length", "")
            if not length.isdecimal() or int(length) > MAX_BODY_BYTES or "transfer-encoding" in headers:
                return 413, f"send a Content-Length of at most {MAX_BODY_BYTES}"
        return None

    def _is_own_page(self, origin: str, host: str) -> bool:
        """A proxy may pass the host on without its port, or put the console's own address in its place."""
        scheme, _, place = origin.partition("://")
        if scheme not in ("http", "https"):
            return False
        if _name(place) == _name(host):
            return place == host or not re.search(r":(?!(80|443)$)\d+$", host)
        return _name(place) in self._proxies

    def _has_token(self, headers: Headers) -> bool:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if self._token is None:
            return True
        return scheme.lower() == "bearer" and hmac.compare_digest(given.encode("latin-1"), self._token)

    def _knows(self, host: str) -> bool:
        """Any other name could be a stranger's, pointed at this machine (DNS rebinding)."""
        try:
            name = _name(host)
            return (
                is_loopback_host(name)
                or name in self._names
                or (self._exposed and bool(ipaddress.ip_address(name)))
            )
        except ValueError:
            return False


def _name(host: str) -> str:
    try:
        return urlsplit(host if "://" in host else f"//{host}").hostname or ""
    except ValueError:
        return ""
