import contextlib
import csv
import io

import httpx
import pytest

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console import serve_console
from gaitwatch.site.console.advice import advise
from gaitwatch.site.listener import Monitor
from gaitwatch.stream.bus import Bus, Wiring
from gaitwatch.stream.sockets import free_port
from tests.harness.records import event
from tests.harness.site import wait_for


@pytest.fixture
def wiring():
    return Wiring({name: f"tcp://127.0.0.1:{free_port()}" for name in ("monitor", "alert")})


@pytest.fixture
def monitor(wiring):
    with contextlib.closing(Monitor(["corridor"], wiring)) as monitor:
        yield monitor


@pytest.fixture
def client(request, tmp_path, monitor):
    console = {"address": f"127.0.0.1:{free_port()}", **getattr(request, "param", {})}
    config = Config(state_dir=tmp_path, console=console)
    with Journal(config.journal_path) as journal:
        journal.append(event("alert", "limped"))
        journal.append(event("walk", "limped"))
        journal.append(
            event("walk", "fine", gait="normal", alert=False, source="gate", time="2020-01-01T10:00:00.000Z")
        )
        journal.append(event("alert", "walking"))
    with (
        serve_console(config, monitor),
        httpx.Client(base_url=f"http://{console['address']}", trust_env=False) as client,
    ):
        yield client


def test_the_feed_has_each_walk_once_and_filters(client):
    for query, expected in {
        "": ["walking", "fine", "limped"],
        "source=gate": ["fine"],
        "source=x' OR 1=1 --": [],
        "gait=left_limp&limit=1": ["walking"],
        "alert=true&before=4": ["limped"],
        "from=2020-01-01T10:30:00%2B01:00&to=2020-01-02": ["fine"],
    }.items():
        assert [walk["id"] for walk in client.get(f"/api/walks?{query}").json()["walks"]] == expected


def test_mistakes_get_a_status_and_a_sentence(client):
    for response, status, words in [
        (client.get("/api/walks?gait=hopping"), 400, "gait"),
        (client.get("/api/walks/nonesuch"), 404, "no such walk"),
        (client.post("/api/walks/limped/feedback", json={"label": "hopping"}), 400, "label"),
        (client.post("/api/walks/walking/erase", json={}), 409, "under way"),
        (client.get("/api/learning?zone=Moon/Base"), 400, "zone"),
        (
            client.post("/api/walks/limped/feedback", json={"label": "normal", "note": "x" * 20000}),
            413,
            "Length",
        ),
    ]:
        assert response.status_code == status and words in response.json()["error"]


def test_notes_stay_text_in_the_export(client):
    client.post("/api/walks/limped/feedback", json={"label": "normal", "note": '=SUM(1,2)\n"é"'})
    rows = list(csv.DictReader(io.StringIO(client.get("/api/walks.csv").content.decode("utf-8-sig"))))
    assert [(row["label"], row["note"]) for row in rows] == [
        ("", ""),
        ("", ""),
        ("normal", '\'=SUM(1,2)\n"é"'),
    ]
    assert client.get("/api/learning").json()["agreement"] == {
        "labelled": 1,
        "agreed": 0,
        "alerts": 1,
        "false_alerts": 1,
        "withheld": 0,
        "false_withheld": 0,
    }


def test_other_sites_pages_can_neither_read_nor_post(client):
    for headers in (
        {"host": "other.example"},
        {"origin": "http://other.example"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
    ):
        assert client.get("/api/walks", headers=headers).status_code == 403
        assert (
            client.post("/api/walks/limped/feedback", json={"label": "normal"}, headers=headers).status_code
            == 403
        )
    assert client.post("/api/walks/limped/feedback", content='{"label": "normal"}').status_code == 415
    assert client.get("/api/walks/limped").json()["label"] is None
    assert "default-src 'self'" in client.get("/").headers["content-security-policy"]


@pytest.mark.parametrize("client", [{"token": "sesame", "hosts": ["gait.example"]}], indirect=True)
def test_a_token_guards_all_but_the_page_and_a_bare_healthz(client):
    for path in ("/api/walks", "/api/live", "/metrics"):
        assert (
            client.get(path).status_code
            == client.get(path, headers={"authorization": "Bearer x"}).status_code
            == 401
        )
        assert (
            client.get(path, headers={"authorization": "Bearer sesame", "host": "gait.example"}).status_code
            == 200
        )
    assert client.get("/").status_code == 200 and client.get("/healthz").json() == {"ok": False}


def test_views_are_made_only_while_someone_looks(client, monitor, wiring):
    with contextlib.closing(Bus("acquire", wiring)) as node:

        def wanted():
            monitor.pump(0.05, started=False)
            return node.views_wanted()

        client.get("/api/health")
        assert not any(wanted() for _ in range(10))
        wait_for(lambda: client.get("/api/live") and wanted())
        wait_for(lambda: not wanted())


def test_advice_names_what_keeps_walks_from_being_judged():
    health = {"state": "up", "shedding": False, "fps": 25}
    good, cut = (
        event("walk").record,
        event("walk", reason="cut off by the frame", measures={"steps": 2}).record,
    )
    assert advise(health, [good] * 9 + [cut]) == []
    feet, steps = advise(health, [good, cut, cut])
    assert "2 of the last 3" in feet and "feet" in feet and "Only 2 steps" in steps


@pytest.mark.parametrize("client", [{"hosts": ["Gait.example:8443"]}], indirect=True)
@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("gait.example", "https://gait.example:8443", 200),
        ("gait.example:443", "https://gait.example", 200),
        ("127.0.0.1:5580", "https://gait.example:8443", 200),
        ("localhost", "http://localhost:8080", 200),
        ("localhost:5580", "http://localhost:8080", 403),
        ("gait.example", "https://other.example:8443", 403),
        ("gait.example", "https://gait.example.other.example", 403),
    ],
)
def test_feedback_passes_through_a_proxy(client, host, origin, status):
    headers = {"host": host, "origin": origin}
    assert (
        client.post("/api/walks/limped/feedback", json={"label": "normal"}, headers=headers).status_code
        == status
    )


def test_health_answers_without_a_journal_and_makes_none(client, tmp_path):
    (tmp_path / "journal.sqlite").unlink()
    assert client.get("/api/health").json()["seq"] is None and not (tmp_path / "journal.sqlite").exists()
