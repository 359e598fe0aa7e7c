import contextlib
import io
import re
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.alert.actions import actions
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.audit import audit_settings
from gaitwatch.site.console import connections, watch
from gaitwatch.site.console.advice import advise
from gaitwatch.site.console.users import add_user, read_users
from tests.harness.console import PASSWORD, Console
from tests.harness.records import event
from tests.harness.site import ROOT, wait_for


@pytest.fixture
def site(tmp_path):
    with Console(tmp_path) as site:
        yield site


def test_no_action_teaches_nothing_and_a_later_answer_must_have_seen_it(site):
    site.add("alert", "w", ago_s=7200)
    site.add("walk", "w")
    assert site.get("alerts") == {"waiting": [], "missed": 1} and site.get("walks?missed=true")["total"] == 1
    assert site.post("walks/w/acknowledge", seen=0).status_code == 200
    late = site.post("walks/w/feedback", label="normal", seen=0)
    assert late.status_code == 409 and "answered first: no action needed" in late.json()["error"]
    walk = site.get("walks/w")
    assert (walk["label"], walk["missed"], site.get("alerts")["missed"]) == (None, False, 0)
    assert site.post("walks/w/feedback", label="normal", seen=walk["answer"]["number"]).status_code == 200


def test_a_held_request_is_answered_by_a_change_from_another_process(site, monkeypatch):
    monkeypatch.setattr(watch, "_HOLD_S", 3600)
    revision = site.get("state")["revision"]
    with ThreadPoolExecutor(1) as page:
        held = page.submit(site.get, f"state?after={revision}")
        site.add("alert", "w")
        assert [walk["id"] for walk in held.result()["waiting"]] == ["w"]


@pytest.mark.parametrize("said", [b"", b"GET / HTTP/1.1\r\n"], ids=["nothing", "half a request"])
def test_silent_connections_make_room_and_are_closed_in_time(site, monkeypatch, said):
    host, port = site.address.split(":")
    monkeypatch.setattr(connections, "MOST_CONNECTIONS", 5)
    with contextlib.ExitStack() as stack:

        def connect():
            connection = stack.enter_context(socket.create_connection((host, port), 60))
            connection.sendall(said)
            return connection

        def is_closed(connection):
            with contextlib.suppress(ConnectionResetError):
                return connection.recv(1) == b""
            return True

        monkeypatch.setattr(connections, "REQUEST_PATIENCE_S", 3600)
        oldest, *_ = [connect() for _ in range(5)]
        assert site.get("health")["ok"] and is_closed(oldest)
        monkeypatch.setattr(connections, "REQUEST_PATIENCE_S", 0.1)
        assert is_closed(connect())


def test_users_changes_are_on_record_and_a_damaged_file_fails_health_without_naming_it(tmp_path, monkeypatch):
    add_user(path := tmp_path / "users.json", "officer1", "operator", PASSWORD)
    (tmp_path / "site.toml").write_text('state_dir = "."\n[console]\nusers_file = "users.json"\n')
    with Console(tmp_path, {"users_file": path}) as site:
        wait_for(lambda: actions(site.journal))
        site.stop()
        monkeypatch.setattr("sys.stdin", io.StringIO("another pass phrase\n"))
        assert main(["user", "add", "officer1", "--config", str(tmp_path / "site.toml")]) == 0
        assert read_users(path)["officer1"].role == "operator"
        site.start()
        path.write_text(path.read_text().replace("operator", "viewer"))
        wait_for(lambda: len(actions(site.journal)) == 3)
        assert site.post("login", name=PASSWORD, password="x").status_code == 401
        assert [(entry["who"][:8], entry["detail"]) for entry in actions(site.journal)[:3]] == [
            ("(unknown", "from 127.0.0.1"),
            ("(found i", "officer1: operator to viewer"),
            ("(command", "officer1's password changed"),
        ]
        path.write_text("{")
        wait_for(lambda: site.client.get("/healthz").status_code == 503)
        for response in (site.client.get("/healthz"), site.post("login", name="officer1", password=PASSWORD)):
            assert response.status_code == 503 and "users.json" not in response.text


def test_changes_to_the_config_and_the_model_are_on_record_without_secrets(tmp_path):
    stored = (ROOT / "tests/formats/1/model.json").read_text()
    (sample := tmp_path / "model.json").write_text(
        re.sub(r'("alert_threshold": ?)[\d.]+', r"\g<1>0.77", stored)
    )
    with Journal(tmp_path / "journal.sqlite") as journal:
        for threshold, password, models in (
            (0.9, "first", {}),
            (0.9, "first", {}),
            (0.95, "second", {"camera": sample}),
        ):
            sources = [{"name": "gate", "url": f"rtsp://user:{password}@127.0.0.1/", "threshold": threshold}]
            audit_settings(journal, Config(sources=sources, models=models))
        model, config, *first = actions(journal)
        assert "second" not in str(journal.db.execute("SELECT * FROM audited").fetchall())
    assert len(first) == 2 and model["action"] == "model changed" and model["detail"].startswith("camera: ")
    assert set(config["detail"].split("; ")) == {
        "sources.gate.url changed",
        "sources.gate.threshold: 0.9 to 0.95",
        "models.camera set",
    }


def test_advice_adds_up_reasons_that_are_each_rare():
    reasons = ["occluded", "too far away", "turning", "too few steps"] * 9 + [None] * 14
    recent = [event("walk", reason=reason).record for reason in reasons]
    advice = advise({"state": "up", "shedding": False, "fps": 25}, recent)
    assert "36 of the last 50" in advice[0] and len(advice) == 5
