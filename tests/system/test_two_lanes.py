"""A site from its table of cameras to its acceptance report: two detectors on one lane, a clip on another."""

import contextlib
import itertools
import json
import queue
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

import httpx
import pytest
import zmq

import gaitwatch
from gaitwatch.cli import main
from gaitwatch.site.console.users import add_user
from gaitwatch.stream.sockets import free_port
from tests.harness.console import PASSWORD
from tests.harness.hall import FPS, passing, write_table
from tests.harness.servers import Webhook
from tests.harness.site import CLIPS, Site, add_settings, wait_for

HEADINGS_DEG = {"north-front": 20, "north-side": 90}
TURN_S = 6
SETTINGS = """
[recording]
[console]
users_file = "users.json"
[journal]
count_only = ["too few steps"]
[[webhooks]]
url = "{hook}"
once_per_incident = true
"""


class Detectors:
    """Another program's pose network on each of the north lane's cameras, in real time."""

    def __init__(self):
        self.endpoints = {name: f"tcp://127.0.0.1:{free_port()}" for name in HEADINGS_DEG}
        self._coming, self._stopping = queue.Queue(), threading.Event()
        self._thread = threading.Thread(target=self._send)
        self._tracks = itertools.count(1)

    def walk(self, gait, seconds=TURN_S):
        """Gives the time that someone would note."""
        views = [list(passing([gait], heading_deg, TURN_S)) for heading_deg in HEADINGS_DEG.values()]
        track = next(self._tracks)
        for frames in list(zip(*views, strict=True))[: round(seconds * FPS)]:
            self._coming.put((track, frames))
        return datetime.fromtimestamp(time.time() + 2, UTC).isoformat()

    def wait(self):
        wait_for(self._coming.empty)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._thread.join()

    def _send(self):
        with zmq.Context() as context, contextlib.ExitStack() as stack:
            sockets = [stack.enter_context(context.socket(zmq.PUSH)) for _ in self.endpoints]
            for socket, endpoint in zip(sockets, self.endpoints.values(), strict=True):
                socket.immediate, socket.linger = True, 0
                socket.connect(endpoint)
            time_s = time.time()
            while not self._stopping.wait((time_s := time_s + 1 / FPS) - time.time()):
                track, frames = (0, [None] * 2) if self._coming.empty() else self._coming.get()
                for socket, frame in zip(sockets, frames, strict=True):
                    points = frame.points.tolist() if frame else []
                    message = {"time_s": time_s, "points": points, "tracks": [track] * len(points)}
                    with contextlib.suppress(zmq.Again):
                        socket.send_json(message | {"size": [1920, 1080]}, zmq.NOBLOCK)


@pytest.fixture
def command(capsys):
    def run(line, code=0):
        capsys.readouterr()
        found, (out, err) = main(line.split()), capsys.readouterr()
        assert found == code, out + err
        return json.loads(out) if "--json" in line else out

    return run


def set_up(site, command, detectors, hook):
    site.config.unlink()
    rows = [f"{name},keypoints:{url},north,camera,60,vms-{name}" for name, url in detectors.endpoints.items()]
    write_table(Path("cameras.csv"), rows, "name,url,lane,clock,timeout_s,tags.vms_id")
    command(
        f"init --table cameras.csv --no-check --no-weights --alerts {site.endpoint} --console {site.address}"
    )
    add_settings(site.config, SETTINGS.format(hook=hook.url))
    add_user(Path("users.json"), "admin", "admin", PASSWORD)


def log_in(client):
    with contextlib.suppress(httpx.TransportError):
        return client.post("/login", json={"name": "admin", "password": PASSWORD}).is_success


@pytest.mark.long
def test_a_site_with_two_lanes_is_set_up_changed_and_proved(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    site = Site(tmp_path)
    console = httpx.Client(base_url=f"http://{site.address}/api", trust_env=False, timeout=60)

    def states(source):
        return [event["state"] for event in site.events("status") if event["source"] == source]

    with Webhook() as hook, Detectors() as north, console, site:
        set_up(site, command, north, hook)
        site.start()
        wait_for(lambda: log_in(console) and all("up" in states(name) for name in HEADINGS_DEG))

        # The south lane is added while a limper is in the north one.
        noted = [f"{north.walk('left_limp')},north,left limp"]
        command(f"init {CLIPS / 'right_limp.mp4'} --add --name south-1 --lane south --no-check")
        assert "sources.south-1" in command("reload site.toml")
        north.wait()
        noted.append(f"{north.walk('normal')},north,normal")
        north.wait()
        north.walk("normal", seconds=1.1)
        wait_for(lambda: len(site.events("walk")) == 5 and "ended" in states("south-1"))
        health = console.get("/health").json()["sources"]
        assert [(health[name]["dropped"], states(name)) for name in HEADINGS_DEG] == [(0, ["up"])] * 2

        # One incident for one person, which a video system can bookmark, and one answer closes.
        alerts = {alert["source"]: alert for alert in site.events("alert")}
        front, side, south = (alerts[name] for name in (*HEADINGS_DEG, "south-1"))
        assert front["incident"] == side["incident"] != south["incident"]
        assert (side["lane"], side["tags"], side["clock"]) == (
            "north",
            {"vms_id": "vms-north-side"},
            "camera",
        )
        assert side["started_at"] < side["ended_at"] and side["id"] in side["links"]["walk"]
        assert any(walk["combined_with"] for walk in site.events("walk"))
        wait_for(lambda: len(hook.records()) >= 2)
        assert len(console.get("/alerts").json()["waiting"]) == 2
        console.post(f"/walks/{side['id']}/acknowledge", json={}).raise_for_status()
        assert [each["id"] for each in console.get("/alerts").json()["waiting"]] == [south["id"]]
        assert "/api/pause" in console.get("/openapi.json").json()["paths"]

        # The glimpse of a third walker is only counted.
        wait_for(lambda: console.get("/walks").json()["counted"] == {"too few steps": 2})

        # A threshold from the console, and a pause that is on record.
        Path("accepted.toml").write_text(site.config.read_text())
        change = {"sources": {"south-1": {"threshold": 0.99999999}}}
        assert console.post("/config/sources", json=change).json()["applied"] == ["sources.south-1.threshold"]
        command("pause north-side --reason cleaning --config site.toml")
        wait_for(lambda: states("north-side")[-1] == "paused")
        console.post("/resume", json={}).raise_for_status()
        wait_for(lambda: states("north-side")[-1] == "up")
    assert states("north-side") == ["up", "paused", "up", "stopped"]
    assert sorted(record["id"] for record in hook.records()) == sorted([side["incident"], south["id"]])
    assert "applied settings" in command("audit --config site.toml")

    write_table(Path("walks.csv"), [*noted, f"{south['time']},south,right limp"])
    prove(command, south)


def prove(command, south):
    for evidence in ("", "state/recordings"):
        report = command(f"accept walks.csv {evidence} --config accepted.toml --json")
        outcomes = {name: [row["outcome"] for row in one["walks"]] for name, one in report["cameras"].items()}
        assert outcomes == {name: ["found", "passed"] for name in HEADINGS_DEG} | {"south-1": ["found"]}
        assert report["lanes"]["north"]["incidents"] == 1
    assert len(list(Path("acceptance").glob("camera-*.html"))) == 3

    assert command("compare --config accepted.toml --json")["changed"] == 0
    [change] = command("compare --config site.toml --table walks.csv --json", code=3)["changes"]
    assert (change["before"]["id"], change["changed"], change["effect"]) == (south["id"], ["alert"], "worse")

    command("export --config accepted.toml --table walks.csv --out set")
    scores = command("evaluate set/labels.csv --json")
    assert (scores["walks"], scores["subjects"], scores["accuracy"]) == (5, 3, 1)

    # A program that has the same keypoints needs no site.
    with gaitwatch.Stream(config="site.toml", source="north-side") as stream:
        frames = passing(["left_limp"], HEADINGS_DEG["north-side"], TURN_S)
        alert, *_ = (
            record for frame in frames for record in stream.push_keypoints(frame.points, frame.time_s)
        )
    assert (alert["gait"], alert["lane"], alert["finished"]) == ("left_limp", "north", False)
