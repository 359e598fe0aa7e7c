import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.contract.settings.credentials import Secret, shown, with_login


@pytest.mark.parametrize(
    ("url", "sent"),
    [
        ("rtsp://cam:554/a?b=1", "rtsp://cam:554/a?b=1"),
        ("rtsp://me:p@s:s#/?d@cam/a", "rtsp://me:p%40s%3As%23%2F%3Fd@cam/a"),
        ("rtsp://me:p%40ss@cam/a", "rtsp://me:p%40ss@cam/a"),
        ("http://hook/to/ops@example.org", "http://hook/to/ops@example.org"),
        ("http://hook:8080/to?who=ops@example.org", "http://hook:8080/to?who=ops@example.org"),
    ],
)
def test_a_login_in_a_url_is_encoded_and_nothing_else_is(url, sent):
    assert with_login(url) == sent


@pytest.mark.parametrize(
    "url",
    [
        "rtsp://me:se@cr#et@cam/a",
        "rtsp://cam/user=me&password=secret",
        "rtsp://cam/?password=se@cret",
        "rtsp://me:12/se@cam",
    ],
)
def test_what_is_shown_holds_no_secret(url):
    assert shown(url) in ("rtsp://cam", "rtsp://...")


def test_secrets_come_from_the_environment_or_a_file(tmp_path, monkeypatch):
    monkeypatch.setenv("CAMERA_PASSWORD", "100%41")
    (tmp_path / "password").write_bytes(b"\xef\xbb\xbfa b\r\n")
    assert with_login("rtsp://cam/", "me", Secret(env="CAMERA_PASSWORD")) == "rtsp://me:100%2541@cam/"
    assert Secret(file=tmp_path / "password").reveal() == "a b"
    assert "hunter2" not in repr(Secret(text="hunter2"))
    with pytest.raises(InputError, match="NOT_SET_ANYWHERE"):
        Secret(env="NOT_SET_ANYWHERE").reveal()
