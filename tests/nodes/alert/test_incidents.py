from dataclasses import replace

import cv2
import numpy as np
import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.alert.journal import Journal
from tests.harness.alerting import alert_node
from tests.harness.console import Console
from tests.harness.records import ORIGIN, belief
from tests.harness.servers import Webhook
from tests.harness.site import wait_for


@pytest.fixture
def site(tmp_path):
    with Console(tmp_path) as console:
        console.add("alert", "a", source="front", incident="a")
        console.add("alert", "b", source="side", incident="a")
        console.add("alert", "other", source="side", incident="other")
        yield console


def cards(site):
    return [(walk["id"], [each["id"] for each in walk["also"]]) for walk in site.get("alerts")["waiting"]]


def test_an_incident_waits_as_its_first_alert_even_once_that_walk_is_over(site):
    assert cards(site) == [("other", []), ("a", ["b"])]
    site.add("walk", "a", source="front", incident="a")
    assert cards(site) == [("other", []), ("a", ["b"])]


def test_an_incident_is_missed_once(site):
    for name in "xy":
        site.add("alert", name, ago_s=900, incident="x")
    assert site.get("alerts")["missed"] == 1


@pytest.mark.parametrize(("route", "body"), [("acknowledge", {}), ("feedback", {"label": "normal"})])
def test_one_answer_closes_the_incident_and_whatever_joins_it_later(site, route, body):
    site.post(f"walks/b/{route}", seen=0, **body).raise_for_status()
    site.add("alert", "late", source="rear", incident="a")
    site.add("walk", "a", source="front", incident="a")
    assert cards(site) == [("other", [])]
    for name in ("a", "late"):
        walk = site.get(f"walks/{name}")
        assert (walk["answer"]["detail"], walk["label"]) == ("with its incident", None)
    second = site.post("walks/a/acknowledge", seen=0)
    assert second.status_code == 409 and "answered first: closed with its incident" in second.text


def test_the_command_closes_an_incident_too(site, tmp_path):
    site.add("walk", "a", source="front", incident="a")
    assert not main(["feedback", "a", "normal", "--state-dir", str(tmp_path)])
    assert cards(site) == [("other", [])]


def test_the_rest_of_an_incident_still_waits_when_its_first_walk_is_erased(site):
    site.add("walk", "a", source="front", incident="a")
    site.post("walks/a/erase").raise_for_status()
    assert cards(site) == [("other", []), ("b", [])]


def test_a_sink_can_ask_for_one_event_an_incident(tmp_path):
    with Webhook() as once, Webhook() as every:
        hooks = [
            {"name": "once", "url": once.url, "once_per_incident": True, "events": ["alert", "walk"]},
            {"name": "every", "url": every.url},
        ]
        node = alert_node(tmp_path, webhooks=hooks)
        for name, incident in (("a", "a"), ("b", "a"), ("c", "lost"), ("d", "d")):
            node.handle(replace(belief(name, finished=True), incident=incident))
        wait_for(lambda: all(not sink["backlog"] for sink in node.report().sinks.values()))
        node.close()
    assert [record["id"] for record in once.records()] == [*"aaccdd"]
    assert [record["id"] for record in every.records()] == [*"abcd"]


def test_a_sites_records_link_to_the_walk_and_to_a_snapshot_if_there_is_one(tmp_path):
    sections = {"console": {"url": "https://gait.example/", "token": "a" * 32}, "snapshots": {}}
    still = cv2.imencode(".jpg", np.zeros((48, 64, 3), np.uint8))[1]
    node = alert_node(tmp_path, **sections)
    node.handle(replace(belief("seen"), still=still, still_box=[0.1, 0.1, 0.9, 0.9]))
    node.handle(replace(belief("unseen"), origin=replace(ORIGIN, source="kinect")))
    node.close()
    with Journal(tmp_path / "journal.sqlite") as journal:
        seen, unseen = (journal.find("alert", name)["links"] for name in ("seen", "unseen"))
    assert unseen == {"walk": "https://gait.example/#walks?walk=unseen", "snapshot": None}
    with Console(tmp_path, **sections) as site:
        path = seen["snapshot"].removeprefix("https://gait.example")
        answer = site.client.get(
            path, headers={"host": "gait.example", "authorization": f"Bearer {'a' * 32}"}
        )
    assert answer.headers["content-type"] == "image/jpeg"
