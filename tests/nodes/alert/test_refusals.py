"""What one event's fate does to the others."""

import json

import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.alert.delivery import SinkWorker
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.mqtt import MqttSink
from gaitwatch.nodes.alert.sink import Busy
from gaitwatch.nodes.alert.webhook import WebhookSink
from gaitwatch.nodes.contract.settings import MqttSettings, WebhookSettings
from tests.harness.alerting import alert_node, tick_until
from tests.harness.records import belief, event
from tests.harness.servers import Broker, MqttListener, Webhook
from tests.harness.site import wait_for


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        yield journal


@pytest.fixture
def hook():
    with Webhook() as hook:
        yield hook


def worker_of(hook, journal, *walk_ids):
    worker = SinkWorker("hook", WebhookSink(WebhookSettings(url=hook.url)), journal.path)
    for walk_id in walk_ids:
        journal.append(event(walk_id=walk_id))
    worker.wake()
    return worker


def ids(records):
    return [record["id"] for record in records]


@pytest.mark.parametrize("status", [400, 413, 403, 500])
def test_an_alert_that_is_always_refused_is_set_aside_shown_and_sent_again(hook, tmp_path, capsys, status):
    hook.answer = lambda record: record["id"] == "bad" and (status, {})
    node = alert_node(tmp_path, webhooks=[{"url": hook.url}])
    for walk_id in ("bad", "a", "b"):
        list(node.handle(belief(walk_id)))
    tick_until(node, lambda: not node.report().sinks["webhook:webhook"]["backlog"])
    assert ids(hook.records()) == ["a", "b"] and "refused 1" in node.report().problems[0]
    health = node.report().sinks["webhook:webhook"]
    assert (health["delivered"], health["refused"]) == (2, 1)

    hook.answer = lambda _: None
    assert main(["refused", "--state-dir", str(tmp_path), "--json", "--resend"]) == 0
    listed = json.loads(capsys.readouterr().out)
    assert listed["record"]["id"] == "bad" and str(status) in listed["why"]
    tick_until(node, lambda: not node.report().problems)
    assert ids(hook.records()) == ["a", "b", "bad"]
    node.close()


@pytest.mark.parametrize("status", [401, 404, 429, 500])
def test_nothing_is_set_aside_while_a_webhook_takes_nothing(hook, journal, status):
    hook.status = status
    worker = worker_of(hook, journal, "a", "b")
    wait_for(lambda: worker.health(2)["failures"] >= 3)
    hook.status = 200
    wait_for(lambda: worker.seq == 2)
    worker.stop(30)
    assert ids(hook.records()) == ["a", "b"] and worker.health(2)["refused"] == 0


def test_a_webhook_that_is_gone_gets_nothing_more_until_asked(hook, journal, tmp_path):
    answers = iter([(410, {})])
    hook.answer = lambda _: next(answers, None)
    worker = worker_of(hook, journal, "a", "b")
    assert "410" in wait_for(lambda: worker.problem)
    assert (worker.seq, hook.requests) == (1, [])
    main(["refused", "--state-dir", str(tmp_path), "--resend"])
    wait_for(lambda: worker.seq == 2 and not worker.problem)
    worker.stop(30)
    assert ids(hook.records()) == ["a", "b"]


@pytest.mark.parametrize(
    ("status", "headers", "wait_s"),
    [
        (429, {"retry-after": "120"}, 120),
        (413, {"retry-after": "5"}, 5),
        (503, {"retry-after": "Mon, 01 Jan 2001 00:01:30 GMT", "date": "Mon, 01 Jan 2001 00:00:00 GMT"}, 90),
        (503, {"retry-after": "9" * 400}, 3600),
        (429, {"retry-after": "soon"}, None),
    ],
)
def test_retry_after_is_read(hook, status, headers, wait_s):
    hook.answer = lambda _: (status, headers)
    with pytest.raises(ConnectionError) as failure:
        WebhookSink(WebhookSettings(url=hook.url)).send(event())
    assert (failure.value.wait_s if isinstance(failure.value, Busy) else None) == wait_s


def test_neither_news_nor_a_stop_cuts_a_wait_that_was_asked_for(hook, journal):
    answers = iter([(429, {"retry-after": "600"})])
    hook.answer = lambda _: next(answers, None)
    worker = worker_of(hook, journal, "a")
    wait_for(lambda: worker.problem)
    worker.wake()
    worker.stop(30)
    assert hook.requests == []


def test_what_a_broker_denies_is_not_delivered_and_holds_nothing_up(journal, tmp_path):
    (rules := tmp_path / "rules").write_text("topic read #\ntopic write gaitwatch/corridor/#\n")
    with Broker(tmp_path, "allow_anonymous true", f"acl_file {rules}") as broker, MqttListener(broker) as hub:
        settings = MqttSettings(host="127.0.0.1", port=broker.port)
        with pytest.raises(ConnectionError, match="Not authorized"):
            MqttSink(settings, None, []).probe()
        worker = SinkWorker("mqtt", MqttSink(settings, "site", ["corridor", "gate"]), journal.path)
        journal.append(event(walk_id="denied", source="gate"))
        assert "Not authorized" in wait_for(lambda: worker.problem)
        assert (worker.seq, worker.health(1)["delivered"]) == (0, 0)
        journal.append(event(walk_id="allowed"))
        wait_for(lambda: worker.seq == 2 and hub.records("alert"))
        worker.stop(30)
    assert ids(hub.records("alert")) == ["allowed"] and worker.health(2)["refused"] == 1
