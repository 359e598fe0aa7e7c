import base64
import json
import shutil
import socket
import subprocess

import pytest
from cloudevents.v1.http import from_http
from standardwebhooks import Webhook as Verifier

from gait.errors import InputError
from nodes.alert.delivery import Courier
from nodes.alert.journal import Journal
from nodes.alert.mqtt import MqttSink
from nodes.alert.webhook import WebhookSink
from nodes.settings import MqttSettings, WebhookSettings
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
        return Courier("hook", WebhookSink(WebhookSettings(url=hook.url + "?token=hunter2")), journal.path)

    journal.append(event(walk_id="before the sink was added"))
    with Webhook() as hook:
        hook.status = 503
        courier = start()
        for each in (event(walk_id="a"), event("walk", "a"), event(walk_id="b")):
            journal.append(each)
        wait_for(lambda: courier.health(4)["failures"] >= 2)
        assert courier.health(4) | {"failures": 0} == {
            "state": "down",
            "detail": f"http://127.0.0.1:{hook.port} answered 503",
            "backlog": 3,
            "delivered": 0,
            "failures": 0,
        }
        hook.status = 200
        wait_for(lambda: courier.seq == 4)
        courier.stop(30)
        journal.append(event(walk_id="c"))
        start().stop(30)
    assert [record["id"] for record in hook.records()] == ["a", "b", "c"]
    assert "hunter2" not in caplog.text


def test_mqtt_outlasts_a_broker_restart_and_announces_itself(journal, tmp_path):
    with Broker(tmp_path) as broker, MqttListener(broker) as listener:
        courier = Courier("mqtt", mqtt_sink(broker), journal.path)
        wait_for(lambda: listener.payloads("/availability") == ["online"])
        broker.stop()
        journal.append(event())
        wait_for(lambda: courier.problem)
        broker.start()
        wait_for(lambda: listener.records("alert"))
        with MqttListener(broker, "late") as late:
            wait_for(lambda: len(late.messages) == 4)
        courier.stop(30)
        wait_for(lambda: listener.payloads("/availability")[-1] == "offline")
    [alert] = [message for message in listener.messages if message.topic == "gaitwatch/corridor/alert"]
    assert alert.qos == 1 and json.loads(alert.payload)["seq"] == 1
    assert late.payloads("gaitwatch/availability") == ["online"]
    entity = json.loads(late.payloads("homeassistant/binary_sensor/gaitwatch/corridor_alert/config")[0])
    assert (entity["state_topic"], entity["availability_topic"]) == (alert.topic, "gaitwatch/availability")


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
