"""Keeps other sites' pages, and unknown callers, out of the console, and viewers from acting."""

import hmac
import ipaddress
import re
import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import cookie_parser
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gaitwatch.nodes.contract.settings import ConsoleSettings
from gaitwatch.site.console.logins import COOKIE, Caller, Logins
from gaitwatch.stream.curve import is_loopback_host

MAX_BODY_BYTES = 16 * 1024
_PRIVATE = ("/api/", "/metrics")
_PUBLIC = ("/api/login", "/api/logout")
_OPERATORS_ONLY = ("/api/walks.csv", "/api/actions")
_ADMINS_ONLY = "/api/config/"
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, settings: ConsoleSettings, logins: Logins | None = None) -> None:
        self._app, self._logins = app, logins
        self._token = settings.token.reveal().encode() if settings.token else None
        self._exposed = not is_loopback_host(settings.host)
        own = [settings.host, socket.gethostname()] if self._exposed else []
        self._proxies = {_name(host) for host in (*settings.hosts, urlsplit(settings.url or "").netloc)} - {
            ""
        }
        self._names = self._proxies | {name.lower() for name in own}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        scope["caller"] = self._caller(headers)
        app = self._app
        if refusal := self._refusal(scope, headers):
            challenge = {"www-authenticate": "Bearer"} if refusal[0] == 401 else None
            ways = {"users": True} if challenge and self._logins else {}
            app = JSONResponse({"error": refusal[1]} | ways, refusal[0], challenge)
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
            if scope["path"] not in _PUBLIC and (refusal := self._forbidden(scope)):
                return refusal
        if scope["method"] == "POST":
            # A form cannot send JSON, and a script on another site must ask first.
            if headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
                return 415, "send application/json"
            length = headers.get("content-length", "")
            if not length.isdecimal() or int(length) > MAX_BODY_BYTES or "transfer-encoding" in headers:
                return 413, f"send a Content-Length of at most {MAX_BODY_BYTES}"
        return None

    def _forbidden(self, scope: Scope) -> tuple[int, str] | None:
        if not scope["caller"]:
            token = "send the console's token as `Authorization: Bearer TOKEN`"
            return 401, " or ".join(["log in"] * bool(self._logins) + [token] * bool(self._token))
        if scope["path"].startswith(_ADMINS_ONLY) and not scope["caller"].may_configure:
            return 403, "only an admin may do this"
        acts = scope["method"] not in ("GET", "HEAD") or scope["path"].startswith(_OPERATORS_ONLY)
        return (403, "only an operator may do this") if acts and scope["caller"].role == "viewer" else None

    def _is_own_page(self, origin: str, host: str) -> bool:
        """A proxy may pass the host on without its port, or put the console's own address in its place."""
        scheme, _, place = origin.partition("://")
        if scheme not in ("http", "https"):
            return False
        if _name(place) == _name(host):
            return place == host or not re.search(r":(?!(80|443)$)\d+$", host)
        return _name(place) in self._proxies

    def _caller(self, headers: Headers) -> Caller | None:
        if self._token is None and self._logins is None:
            return Caller("(this machine)", "operator")
        session = cookie_parser(headers.get("cookie", "")).get(COOKIE, "")
        if self._logins and (user := self._logins.caller(session)):
            return user
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if self._token is None or scheme.lower() != "bearer":
            return None
        return (
            Caller("(token)", "operator")
            if hmac.compare_digest(given.encode("latin-1"), self._token)
            else None
        )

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
