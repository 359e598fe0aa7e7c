"""A camera's refusal of our login, and the Digest logins that FFmpeg does not know (RFC 7616)."""

import hashlib
import re
import secrets
import socket
import ssl
from urllib.parse import urlsplit
from urllib.request import parse_http_list, parse_keqv_list

_HASHES = {"MD5": "md5", "SHA-256": "sha256", "SHA-512-256": "sha512_256"}
_PORTS = {"rtsp": 554, "rtsps": 322, "http": 80, "https": 443}
MOST_HEAD_BYTES = 65536

Challenge = dict[str, str]


class LoginRefused(ConnectionError):
    """Trying again soon does no good, and makes many cameras lock the account."""


def connect(url: str, tls: ssl.SSLContext, timeout_s: float) -> socket.socket:
    parts = urlsplit(url)
    plain = socket.create_connection((parts.hostname, parts.port or _PORTS[parts.scheme]), timeout_s)
    return tls.wrap_socket(plain, server_hostname=parts.hostname) if parts.scheme.endswith("s") else plain


def target_of(url: str) -> str:
    """What an HTTP request names."""
    parts = urlsplit(url)
    return (parts.path or "/") + f"?{parts.query}" * bool(parts.query)


def ask_for_challenges(url: str, tls: ssl.SSLContext, timeout_s: float) -> list[Challenge]:
    """Asks without a login, which no camera counts as a failed one."""
    if url.startswith("rtsp"):
        request = f"DESCRIBE {url} RTSP/1.0\r\nCSeq: 1\r\n\r\n"
    else:
        request = (
            f"GET {target_of(url)} HTTP/1.1\r\nHost: {urlsplit(url).netloc}\r\nConnection: close\r\n\r\n"
        )
    with connect(url, tls, timeout_s) as camera:
        camera.sendall(request.encode())
        head = b""
        while b"\r\n\r\n" not in head and len(head) < MOST_HEAD_BYTES and (more := camera.recv(4096)):
            head += more
    return challenges_in(head)


def challenges_in(head: bytes) -> list[Challenge]:
    """The Digest ones, in the order offered."""
    lines = re.findall(r"(?im)^WWW-Authenticate:(.*?)\r?$", head.decode("latin-1"))
    offers = (offer for line in lines for offer in re.split(r"(?i)(?:^|,)\s*Digest\s+", line)[1:])
    fields = ([item for item in parse_http_list(offer) if re.search("=.", item)] for offer in offers)
    return [{key.lower(): value for key, value in parse_keqv_list(each).items()} for each in fields]


def algorithm_of(challenge: Challenge) -> str:
    return challenge.get("algorithm", "MD5").upper().removesuffix("-SESS")


class Digest:
    def __init__(self, username: str, password: str) -> None:
        self._username, self._password = username, password
        self._challenge, self._count = Challenge(), 0

    def take(self, challenges: list[Challenge]) -> bool:
        """False if none of them can be answered."""
        known = [challenge for challenge in challenges if algorithm_of(challenge) in _HASHES]
        if known:
            self._challenge, self._count = known[-1], 0
        return bool(known)

    def header(self, method: str, uri: str) -> str:
        challenge = self._challenge

        def digest(*parts: str) -> str:
            return hashlib.new(_HASHES[algorithm_of(challenge)], ":".join(parts).encode()).hexdigest()

        self._count += 1
        realm, nonce = challenge.get("realm", ""), challenge.get("nonce", "")
        count, own_nonce = f"{self._count:08x}", secrets.token_hex(8)
        secret = digest(self._username, realm, self._password)
        if challenge.get("algorithm", "").upper().endswith("-SESS"):
            secret = digest(secret, nonce, own_nonce)
        protection = (count, own_nonce, "auth") if "qop" in challenge else ()
        response = digest(secret, nonce, *protection, digest(method, uri))
        quoted = {
            "username": self._username,
            "realm": realm,
            "nonce": nonce,
            "uri": uri,
            "response": response,
        }
        quoted |= {"opaque": challenge["opaque"]} if "opaque" in challenge else {}
        fields = ['{}="{}"'.format(key, re.sub(r'(["\\])', r"\\\1", value)) for key, value in quoted.items()]
        fields.append(f"algorithm={challenge.get('algorithm', 'MD5')}")
        fields += ["qop=auth", f"nc={count}", f'cnonce="{own_nonce}"'] if protection else []
        return f"Authorization: Digest {', '.join(fields)}\r\n"
