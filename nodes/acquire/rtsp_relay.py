"""Signs FFmpeg's RTSP requests on their way to a camera, since FFmpeg has no way to add a header to them.

The relay listens on loopback for one connection, which must know a random path.
"""

import contextlib
import re
import secrets
import select
import socket
import ssl
import threading
from collections.abc import Iterator

from gaitwatch.nodes.acquire.login import MOST_HEAD_BYTES, Digest, challenges_in

_INTERLEAVED = b"$"
_READ_BYTES = 65536  # more than a TLS record, so that nothing is left where `select` cannot see it


@contextlib.contextmanager
def relayed(camera: socket.socket, url: str, digest: Digest) -> Iterator[str]:
    """Gives the URL to open in place of `url`."""
    with camera, socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(camera.gettimeout())
        own_url = f"rtsp://127.0.0.1:{server.getsockname()[1]}/{secrets.token_hex(16)}"
        relay = _Relay(camera, url, own_url, digest)
        threading.Thread(target=relay.serve, args=(server,), daemon=True).start()
        yield own_url


class _Relay:
    def __init__(self, camera: socket.socket, url: str, own_url: str, digest: Digest) -> None:
        self._camera, self._url, self._own_url, self._digest = camera, url, own_url, digest
        self._trusted = False
        self._unanswered: bytes | None = None
        """The last request, while it may still be sent again under a new nonce."""
        self._signing = False
        """Some cameras tie a nonce to its connection, so the first request goes unsigned, to get one."""

    def serve(self, server: socket.socket) -> None:
        with contextlib.suppress(OSError, ValueError), server.accept()[0] as client:
            server.close()
            unread = {client: bytearray(), self._camera: bytearray()}
            while True:
                for ready in select.select(list(unread), [], [])[0]:
                    if (data := _available(ready)) is None:
                        continue
                    if not data:
                        return
                    unread[ready] += data
                    messages = _messages(unread[ready])
                    if ready is client:
                        for message in messages:
                            self._pass_up(message)
                    else:
                        client.sendall(b"".join(map(self._pass_down, messages)))

    def _pass_up(self, message: bytes) -> None:
        self._trusted = self._trusted or self._own_url.encode() in message
        if not self._trusted:
            raise ConnectionError
        if message.startswith(_INTERLEAVED):
            self._camera.sendall(message)
        else:
            self._unanswered = message.replace(self._own_url.encode(), self._url.encode(), 1)
            self._send(self._unanswered)

    def _send(self, request: bytes) -> None:
        line, _, rest = request.partition(b"\r\n")
        method, uri, _ = line.decode().split(" ", 2)
        signature = self._digest.header(method, uri) if self._signing else ""
        self._camera.sendall(line + b"\r\n" + signature.encode() + rest)

    def _pass_down(self, message: bytes) -> bytes:
        """A refusal of the password goes on without its challenge, or FFmpeg would have it tried again."""
        if not re.match(rb"RTSP/\S+ 401", message):
            return message
        return b"" if self._asks_again(message) else re.sub(rb"(?im)^WWW-Authenticate:.*\n", b"", message)

    def _asks_again(self, message: bytes) -> bool:
        if not self._unanswered:
            return False
        challenges = challenges_in(message)
        stale = any(challenge.get("stale", "").lower() == "true" for challenge in challenges)
        worked = self._signing and not self._unanswered.startswith((b"OPTIONS", b"DESCRIBE"))
        if (self._signing and not (stale or worked)) or not self._digest.take(challenges):
            return False
        request, self._unanswered, self._signing = self._unanswered, None, True
        self._send(request)
        return True


def _available(ready: socket.socket) -> bytes | None:
    """None if all that came was TLS's own, such as a session ticket. To wait would hold up the other end."""
    timeout_s = ready.gettimeout()
    ready.setblocking(False)
    try:
        return ready.recv(_READ_BYTES)
    except (ssl.SSLWantReadError, BlockingIOError):
        return None
    finally:
        ready.settimeout(timeout_s)


def _messages(unread: bytearray) -> Iterator[bytes]:
    """Takes out each whole request, answer or packet."""
    while len(unread) >= 4:
        if unread.startswith(_INTERLEAVED):
            size = 4 + int.from_bytes(unread[2:4])
        elif (end := unread.find(b"\r\n\r\n", 0, MOST_HEAD_BYTES)) >= 0:
            length = re.search(rb"(?im)^Content-Length: *(\d{1,6})\b", unread[:end])
            size = end + 4 + (int(length[1]) if length else 0)
        elif len(unread) > MOST_HEAD_BYTES:
            raise ConnectionError
        else:
            return
        if len(unread) < size:
            return
        yield bytes(unread[:size])
        del unread[:size]
