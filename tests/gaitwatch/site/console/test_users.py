import asyncio
import contextlib
import io
import os
import ssl
import time

import httpx
import pytest
from PIL import Image
from starlette.exceptions import HTTPException

from gaitwatch.cli import main
from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.actions import actions, log_action
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.repair import rebuild
from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console import serve_console
from gaitwatch.site.console.logins import Logins
from gaitwatch.site.console.users import add_user, read_users, remove_user
from gaitwatch.site.listener import Monitor
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.sockets import free_port
from tests.harness.cameras import certificate
from tests.harness.records import event

PASSWORD = "a pass phrase é"


@pytest.fixture(scope="module")
def users(tmp_path_factory):
    path = tmp_path_factory.mktemp("users") / "users.json"
    for role in ("viewer", "operator"):
        add_user(path, f"{role}1", role, PASSWORD)
    return path


def picture():
    Image.new("RGB", (200, 100), "grey").save(jpeg := io.BytesIO(), "JPEG")
    return jpeg.getvalue()


@pytest.fixture
def site(tmp_path, users):
    public, _ = certificate(tmp_path)
    console = {"address": f"127.0.0.1:{free_port()}", "users_file": users, "token": "sesame"}
    console |= {"cert_file": public, "key_file": public.with_suffix(".key")}
    config = Config(state_dir=tmp_path, console=console, snapshots={})
    with Journal(config.journal_path) as journal:
        for kind, name in [("alert", "limped"), ("walk", "limped"), ("walk", "other"), ("alert", "walking")]:
            journal.append(event(kind, name, evidence=[f"evidence of {name}"]))
    Snapshots(config).save("limped", picture(), [0.5, 0.1, 0.9, 0.9])
    wiring = Wiring({name: f"tcp://127.0.0.1:{free_port()}" for name in ("monitor", "alert")})
    trust = ssl.create_default_context(cafile=public)
    with (
        contextlib.closing(Monitor([], wiring)) as monitor,
        serve_console(config, monitor) as address,
        httpx.Client(base_url=f"https://{address}/api", verify=trust, trust_env=False, timeout=60) as client,
    ):
        yield config, client


def log_in(client, name):
    return client.post("/login", json={"name": name, "password": PASSWORD})


def test_a_stranger_sees_nothing_a_viewer_only_looks_and_an_operator_is_on_record(site):
    _, client = site
    for path in ("/walks", "/alerts", "/walks/limped/snapshot", "/calibration", "/actions", "/session"):
        assert client.get(path).status_code == 401
    cookie = log_in(client, "viewer1").headers["set-cookie"].lower()
    assert "secure" in cookie and "httponly" in cookie and "samesite=strict" in cookie
    marked = Image.open(io.BytesIO(client.get("/walks/limped/snapshot").content))
    assert marked.getpixel((101, 50))[0] > 200 > marked.getpixel((40, 50))[0]

    def act():
        return [
            client.post("/walks/walking/acknowledge", json={}).status_code,
            client.post("/walks/limped/feedback", json={"label": "normal"}).status_code,
            client.get("/walks.csv?alert=true").status_code,
            client.post("/walks/other/erase", json={}).status_code,
        ]

    assert act() == [403] * 4 and client.get("/actions").status_code == 403
    assert [alert["id"] for alert in client.get("/alerts").json()["waiting"]] == ["walking", "limped"]
    log_in(client, "operator1")
    assert act() == [200] * 4 and client.get("/alerts").json()["waiting"] == []
    session = dict(client.cookies)
    client.post("/logout", json={})
    client.cookies = session
    assert client.get("/walks").status_code == 401
    done = client.get("/actions", headers={"authorization": "Bearer sesame"}).json()["actions"]
    assert [(entry["who"], entry["action"], entry["walk"]) for entry in done] == [
        ("operator1", "signed out", None),
        ("operator1", "erased", "other"),
        ("operator1", "exported", None),
        ("operator1", "labelled", "limped"),
        ("operator1", "acknowledged", "walking"),
        ("operator1", "signed in", None),
        ("viewer1", "viewed snapshot", "limped"),
        ("viewer1", "signed in", None),
    ]


def test_an_erased_walk_leaves_no_byte_behind_and_takes_no_other_with_it(site):
    config, client = site
    folder = config.state_dir / "recordings/corridor"
    folder.mkdir(parents=True)
    earlier, during = folder / "20200101T000000.000000Z.mcap", folder / "20200101T001000.000000Z.mcap"
    for path in (earlier, during):
        path.touch()
    os.utime(earlier, (0, time.time() - 3600))
    log_in(client, "operator1")
    with Journal(config.journal_path) as running:
        client.post("/walks/limped/feedback", json={"label": "normal", "note": "a private remark"})
        assert client.post("/walks/walking/erase", json={}).status_code == 409
        assert client.post("/walks/limped/erase", json={}).json()["recordings"] == 1
        stored = b"".join(path.read_bytes() for path in config.state_dir.glob("journal.*"))
        assert [(entry["who"], entry["action"], entry["detail"]) for entry in actions(running, "limped")] == [
            ("operator1", "erased", "with 1 recordings"),
            ("operator1", "noted", ""),
            ("operator1", "labelled", ""),
        ]
    assert b"evidence of other" in stored and b"evidence of limped" not in stored and b"remark" not in stored
    assert list(folder.iterdir()) == [earlier] and not list(config.state_dir.rglob("*.jpg"))
    assert client.get("/walks/limped").status_code == 404
    assert main(["erase", "limped", "--state-dir", str(config.state_dir)]) == 2


def test_snapshots_are_off_by_default_need_a_login_and_expire(tmp_path):
    off, on = Config(state_dir=tmp_path), Config(state_dir=tmp_path, snapshots={}, console={"token": "t"})
    Snapshots(off).save("walk", picture(), [0, 0, 1, 1])
    assert not list(tmp_path.iterdir())
    with pytest.raises(ValueError, match="log in"):
        Config(snapshots={})
    for name in ("old", "new"):
        Snapshots(on).save(name, picture(), [0, 0, 1, 1])
    os.utime(Snapshots(on).find("old"), (0, time.time() - 25 * 3600))
    assert Snapshots(on).find("old") is None
    Snapshots(on).prune(0)
    assert list(tmp_path.rglob("*.jpg")) == [Snapshots(on).find("new")]
    Snapshots(off).prune(0)
    assert not list(tmp_path.rglob("*.jpg"))


def test_wrong_passwords_bring_a_wait_and_sessions_end(users, tmp_path):
    (path := tmp_path / "users.json").write_bytes(users.read_bytes())
    now_s = [0.0]
    logins = Logins(path, 3600, lambda: now_s[0])

    def attempt(password, at_s):
        now_s[0] = at_s
        try:
            return asyncio.run(logins.log_in("viewer1", password, "127.0.0.1"))
        except HTTPException as refusal:
            return refusal.status_code

    tries = [("wrong", 0)] * 3 + [(PASSWORD, 1), ("wrong", 2), (PASSWORD, 5)]
    assert [attempt(*each) for each in tries] == [401, 401, 401, 429, 401, 429]
    session = attempt(PASSWORD, 6)
    assert logins.caller(session).role == "viewer"
    now_s[0] = 3607
    assert logins.caller(session) is None
    session = attempt(PASSWORD, 3607)
    remove_user(path, "viewer1")
    assert logins.caller(session) is None


def test_the_user_command_keeps_only_a_hash_and_refuses_what_is_unsafe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.toml").write_text('[console]\nusers_file = "users.json"\n')
    for name, password, code in [("viewer1", PASSWORD, 0), ("viewer2", "short", 2), ("(token)", PASSWORD, 2)]:
        monkeypatch.setattr("sys.stdin", io.StringIO(password + "\r\n"))
        assert main(["user", "add", name]) == code
    [user] = read_users(tmp_path / "users.json").values()
    assert user.hash.startswith("$argon2id$") and not (tmp_path / "users.json").stat().st_mode & 0o077
    (tmp_path / "users.json").write_text("{")
    assert main(["user", "list"]) == 2
    with pytest.raises(ValueError, match="cert_file"):
        Config(console={"address": "0.0.0.0:5580", "users_file": "users.json"})


def test_a_certificate_with_another_key_is_refused_at_the_start(tmp_path):
    (public, _), _ = certificate(tmp_path), certificate(tmp_path, "other")
    config = Config(console={"cert_file": public, "key_file": tmp_path / "other.key"})
    with pytest.raises(InputError, match="its own key"), serve_console(config, None):
        pass


def test_the_record_of_actions_survives_a_repair_and_ages_with_the_events(tmp_path):
    with Journal(path := tmp_path / "journal.sqlite") as journal:
        for name in ("first", "second"):
            journal.append(event("walk", name))
            log_action(journal, "operator1", "exported" if name == "first" else "acknowledged")
        before = actions(journal)
    rebuild(path, [])
    with Journal(path) as journal:
        assert actions(journal) == before
        journal.forget(2)
        assert actions(journal) == before[:1]
