import hashlib
import re
import threading

import pytest

from gaitwatch.nodes.acquire import feed
from gaitwatch.nodes.acquire.login import Digest, LoginRefused, challenges_in
from gaitwatch.nodes.acquire.node import AcquireNode
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.stream.backoff import Backoff
from tests.harness.cameras import certificate, encoded, http, rtsp, serving
from tests.harness.site import wait_for
from tests.nodes.acquire.test_ip_camera import first

PASSWORD = 'p@ss:w"rd'


class Guard:
    """Stands before a camera, and lets through only requests with a good Digest."""

    def __init__(self, camera, *algorithms):
        self.camera, self.algorithms, self.failures = camera, algorithms, 0

    def __call__(self, connection):
        guard = self

        class Checked:
            def __getattr__(self, name):
                return getattr(connection, name)

            def __enter__(self):
                return self

            def __exit__(self, *_):
                connection.close()

            def recv(self, size):
                while (request := connection.recv(size)) and not guard.admits(request):
                    connection.sendall(guard.refusal(request))
                    if request.startswith(b"GET /"):
                        raise ConnectionError
                return request

        self.camera(Checked())

    def admits(self, request):
        if request.startswith(b"$") or b"Authorization" not in request:
            return request.startswith(b"$")
        said = dict(re.findall(r'(\w+)="?([^",\r]*)', request.decode().partition("Authorization")[2]))

        def digest(*parts):
            name = said.get("algorithm", "MD5").replace("-", "")
            return hashlib.new(name, ":".join(parts).encode()).hexdigest()

        method, uri = request.decode().split()[:2]
        secret = digest("admin", "door", PASSWORD)
        good = said["response"] == digest(
            secret, "n", said["nc"], said["cnonce"], "auth", digest(method, uri)
        )
        self.failures += not good
        return good

    def refusal(self, request):
        number = re.search(rb"CSeq: \d+\r\n", request)
        head = b"RTSP/1.0 401 Unauthorized\r\n" + number[0] if number else b"HTTP/1.0 401 Unauthorized\r\n"
        offer = 'WWW-Authenticate: Digest realm="door", nonce="n", qop="auth", algorithm={}\r\n'
        return head + "".join(map(offer.format, self.algorithms)).encode() + b"Content-Length: 0\r\n\r\n"


def camera(scheme):
    return rtsp() if scheme.startswith("rtsp") else http(encoded("mpegts"))


@pytest.mark.parametrize("scheme", ["rtsp", "http", "rtsps"])
@pytest.mark.parametrize("offers", ["MD5", "SHA-256", "MD5 SHA-256", "SHA-256 MD5"])
def test_the_right_password_gets_in_and_a_wrong_one_is_named(tmp_path, scheme, offers):
    guard = Guard(camera(scheme), *offers.split())
    with serving(guard, certificate(tmp_path)[1] if scheme == "rtsps" else None) as port:
        url = f"{scheme}://127.0.0.1:{port}/live?channel=1"
        assert len(first(10, url, username="admin", password=PASSWORD)) == 10 and not guard.failures
        with pytest.raises(LoginRefused, match="refuses the username or password"):
            first(1, url, username="admin", password="wrong")
    assert guard.failures == 1


def test_an_unknown_digest_is_named():
    with serving(Guard(rtsp(), "SHA3-256")) as port, pytest.raises(LoginRefused, match="SHA3-256"):
        first(1, f"rtsp://admin:x@127.0.0.1:{port}/")


def test_the_answer_is_that_of_the_standards_example(monkeypatch):
    monkeypatch.setattr("secrets.token_hex", lambda _: "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ")
    digest = Digest("Mufasa", "Circle of Life")
    assert digest.take(
        challenges_in(
            b'WWW-Authenticate: Digest realm="http-auth@example.org", qop="auth, auth-int",'
            b' algorithm=SHA-256, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"\r\n'
        )
    )
    expected = "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"
    assert expected in digest.header("GET", "/dir/index.html")


def test_a_wrong_password_is_not_tried_again_until_it_is_changed(tmp_path, monkeypatch):
    polls, secret, guard = threading.Semaphore(0), tmp_path / "password", Guard(rtsp(), "MD5")
    password = feed.Feed._password
    monkeypatch.setattr(feed.Feed, "_password", lambda self: (password(self), polls.release())[0])
    monkeypatch.setattr(feed, "_PASSWORD_POLL_S", 0.01)
    monkeypatch.setattr(Backoff, "next_s", lambda _: 0.0)
    secret.write_text("wrong")
    with serving(guard) as port:
        url = f"rtsp://admin@127.0.0.1:{port}/"
        node = AcquireNode([SourceSettings(name="door", url=url, password={"file": secret})], "run")
        node.start()
        assert all(polls.acquire(timeout=30) for _ in range(20))
        assert guard.failures == 1 and "again in 1 min" in node.report().sources["door"]["detail"]
        (tmp_path / "new").write_text(PASSWORD)
        (tmp_path / "new").replace(secret)
        wait_for(lambda: node.pull(0.1))
        list(node.close())
