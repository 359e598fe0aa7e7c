import base64
import json
import re
import shutil
import socket
import subprocess

import pytest
from cloudevents.v1.http import from_http
from standardwebhooks import Webhook as Verifier

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert import mqtt
from gaitwatch.nodes.alert.delivery import SinkWorker
from gaitwatch.nodes.alert.discovery import announcements
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.mqtt import MqttSink
from gaitwatch.nodes.alert.webhook import WebhookSink
from gaitwatch.nodes.contract.settings import MqttSettings, WebhookSettings
from tests.harness.cameras import certificate as self_signed
from tests.harness.cameras import serving
from tests.harness.records import event
from tests.harness.servers import Broker, MqttListener, Webhook, needs
from tests.harness.site import wait_for

SECRET = "whsec_" + base64.b64encode(b"a secret of thirty-two bytes....").decode()


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        yield journal


def mqtt_sink(broker, **settings):
    return MqttSink(MqttSettings(host="127.0.0.1", port=broker.port, **settings), "site", ["corridor"])


def test_the_reference_libraries_accept_a_webhook():
    with Webhook() as hook:
        WebhookSink(WebhookSettings(url=hook.url, secret=SECRET)).send(event())
    [(headers, body)] = hook.requests
    assert Verifier(SECRET).verify(body, headers)["data"] == event().record
    cloud_event = from_http(headers, body)
    assert (cloud_event["type"], cloud_event["id"]) == ("gaitwatch.alert", headers["webhook-id"])


def test_a_secret_in_the_wrong_form_is_refused_unquoted():
    with pytest.raises(InputError, match="keygen") as refusal:
        WebhookSink(WebhookSettings(url="http://127.0.0.1/", secret="hunter2!"))
    assert "hunter2" not in str(refusal.value)


def test_a_webhook_is_retried_in_order_and_resumes_after_a_restart(journal, caplog):
    def start():
        return SinkWorker("hook", WebhookSink(WebhookSettings(url=hook.url + "?token=hunter2")), journal.path)

    journal.append(event(walk_id="before the sink was added"))
    with Webhook() as hook:
        hook.status = 503
        worker = start()
        for each in (event(walk_id="a"), event("walk", "a"), event(walk_id="b")):
            journal.append(each)
        wait_for(lambda: worker.health(4)["failures"] >= 2)
        assert worker.health(4) | {"failures": 0} == {
            "state": "down",
            "detail": f"http://127.0.0.1:{hook.port} answered 503",
            "backlog": 3,
            "delivered": 0,
            "failures": 0,
            "refused": 0,
        }
        hook.status = 200
        wait_for(lambda: worker.seq == 4)
        worker.stop(30)
        journal.append(event(walk_id="c"))
        start().stop(30)
    assert [record["id"] for record in hook.records()] == ["a", "b", "c"]
    assert "hunter2" not in caplog.text


def test_mqtt_outlasts_a_broker_restart_and_announces_itself(journal, tmp_path):
    with Broker(tmp_path) as broker, MqttListener(broker) as listener:
        worker = SinkWorker("mqtt", mqtt_sink(broker), journal.path)
        wait_for(lambda: listener.payloads("/availability") == ["online"])
        broker.stop()
        journal.append(event())
        wait_for(lambda: worker.problem)
        broker.start()
        wait_for(lambda: listener.records("alert"))
        with MqttListener(broker, "late") as late:
            wait_for(lambda: len(late.messages) == 6)
        worker.stop(30)
        wait_for(lambda: listener.payloads("/availability")[-1] == "offline")
    [alert] = [message for message in listener.messages if message.topic == "gaitwatch/corridor/alert"]
    assert alert.qos == 1 and json.loads(alert.payload)["seq"] == 1
    assert late.payloads("gaitwatch/availability") == ["online"]
    entity = json.loads(late.payloads("homeassistant/event/gaitwatch/corridor_alert/config")[0])
    assert (entity["state_topic"], entity["availability_topic"]) == (alert.topic, "gaitwatch/availability")
    assert json.loads(alert.payload)["gait"] in entity["event_types"]
    sensor = json.loads(late.payloads("homeassistant/binary_sensor/gaitwatch/corridor_alert/config")[0])
    assert late.payloads(sensor["state_topic"]) == ["OFF"] and "ON" in listener.payloads(
        sensor["state_topic"]
    )


def test_the_last_will_reports_a_crash(tmp_path):
    with Broker(tmp_path) as broker, MqttListener(broker) as listener:
        sink = mqtt_sink(broker)
        sink.connect()
        sink._client.socket().shutdown(socket.SHUT_RDWR)
        wait_for(lambda: listener.payloads("/availability") == ["online", "offline"])


def test_mqtt_over_tls_checks_the_certificate_and_the_password(tmp_path):
    needs(shutil.which("openssl") and shutil.which("mosquitto_passwd"), "openssl and mosquitto")
    certificate, key, passwords = tmp_path / "cert.pem", tmp_path / "key.pem", tmp_path / "passwords"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    subprocess.run(["mosquitto_passwd", "-b", "-c", passwords, "site", "p@s:s#"], check=True)
    good = {"tls": True, "ca_file": certificate, "username": "site", "password": "p@s:s#"}
    with (
        Broker(tmp_path, f"certfile {certificate}", f"keyfile {key}", f"password_file {passwords}") as broker,
        MqttListener(broker, ca_file=certificate, login=("site", "p@s:s#")) as listener,
    ):
        for wrong, words in (({"ca_file": None}, "certificate"), ({"password": "guess"}, "Not authorized")):
            with pytest.raises(ConnectionError, match=words):
                mqtt_sink(broker, **good | wrong).probe()
        sink = mqtt_sink(broker, **good)
        sink.connect()
        sink.send(event())
        sink.close()
        assert wait_for(lambda: listener.records("alert")) == [event().record]


def test_a_probe_checks_the_certificate_and_sends_no_request(tmp_path):
    public, context = self_signed(tmp_path)
    heard = []
    with serving(lambda connection: heard.append(connection.recv(99)), context) as port:
        url = f"https://127.0.0.1:{port}/"
        with pytest.raises(ConnectionError, match="certificate"):
            WebhookSink(WebhookSettings(url=url)).probe()
        with pytest.raises(ConnectionError, match="certificate"):
            WebhookSink(WebhookSettings(url=url.replace("127.0.0.1", "localhost"), ca_file=public)).probe()
        WebhookSink(WebhookSettings(url=url, ca_file=public)).probe()
    assert not any(heard)


def test_statuses_are_sent_again_to_a_broker_that_has_forgotten_them(journal, tmp_path):
    with Broker(tmp_path) as broker:
        worker = SinkWorker("mqtt", mqtt_sink(broker), journal.path, ["corridor"])
        for state in ("down", "up"):
            journal.append(event("status", state, state=state))
        wait_for(lambda: worker.seq == 2)
        broker.stop()
        (tmp_path / "mosquitto.db").unlink()
        broker.start()
        with MqttListener(broker) as listener:
            assert [status["state"] for status in wait_for(lambda: listener.records("status"))] == ["up"]
        worker.stop(30)


@pytest.mark.parametrize("to_version_5", [b"\x20\x02\x00\x01", b""], ids=["refuses", "hangs up"])
def test_a_broker_without_mqtt_5_still_gets_events(to_version_5, caplog):
    published = []

    def old_broker(connection):
        if b"MQTT\x05" in connection.recv(4096):
            connection.sendall(to_version_5)
            return
        connection.sendall(b"\x20\x02\x00\x00")
        published.append(packet := connection.recv(4096))
        connection.sendall(b"\x40\x02" + packet.partition(b"/alert")[2][:2])
        connection.recv(4096)

    with serving(old_broker) as port:
        sink = MqttSink(MqttSettings(host="127.0.0.1", port=port, discovery=False), None, [])
        sink.connect()
        sink.send(event())
        sink.close()
    assert published[0].endswith(json.dumps(event().record).encode()) and "lacks MQTT 5" in caplog.text


@pytest.mark.parametrize(
    ("limit", "version"), [("retain_available false", 5), ("retain_available false", 4), ("max_qos 0", 5)]
)
def test_a_broker_that_lacks_a_feature_still_gets_alerts(tmp_path, monkeypatch, caplog, limit, version):
    dial = MqttSink._dial

    def dial_an_old_broker(sink, protocol):
        if protocol > version:
            raise mqtt._NotUnderstood
        dial(sink, protocol)

    monkeypatch.setattr(MqttSink, "_dial", dial_an_old_broker)
    with Broker(tmp_path, "allow_anonymous true", limit) as broker, MqttListener(broker) as listener:
        sink = mqtt_sink(broker)
        sink.connect()
        sink.send(event("status", "up", state="up"))
        sink.send(event())
        wait_for(lambda: listener.records("alert") and listener.records("status"))
        sink.close()
    assert ("retains nothing" in caplog.text) == ("false" in limit)
    assert ("lacks QoS 1" in caplog.text) == ("qos" in limit)


def test_discovery_topics_are_ascii_whatever_the_prefix():
    def topics(prefix):
        said = announcements(MqttSettings(host="broker", topic_prefix=prefix), ["door"])
        return {topic for topic, _ in said if topic.endswith("/config")}

    assert all(
        re.fullmatch(r"homeassistant(/[\w-]+){3}/config", each, re.ASCII) for each in topics("Büro/Süd")
    )
    assert topics("東") and not topics("東") & topics("西")
