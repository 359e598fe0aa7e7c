"""Real servers on loopback, which a test can stop and start again on the same port."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from gaitwatch.stream.sockets import free_port
from tests.harness.site import wait_for

DEBIAN_PYTHON = "/usr/bin/python3"


def needs(available, what):
    """Skips, except where CI has promised to install it. GAITWATCH_TEST_BARE hides what is installed."""
    if not available or os.environ.get("GAITWATCH_TEST_BARE"):
        (pytest.fail if os.environ.get("GAITWATCH_TEST_ALL") else pytest.skip)(f"needs {what}; see .ci/run")
    return available


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@cache
def has_gstreamer():
    probe = "import gi; gi.require_version('GstRtspServer', '1.0')"
    return (
        Path(DEBIAN_PYTHON).exists()
        and not subprocess.run([DEBIAN_PYTHON, "-c", probe], capture_output=True).returncode
    )


class Server:
    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_for(lambda: is_listening(self.port))

    def stop(self):
        self.process.kill()
        self.process.wait()


class RtspCamera(Server):
    def __init__(self, clip, *login, shared=False):
        needs(has_gstreamer(), "GStreamer's RTSP server")
        self.port = free_port()
        self.url = f"rtsp://127.0.0.1:{self.port}/clip"
        self.command = [
            DEBIAN_PYTHON,
            Path(__file__).with_name("rtsp_server.py"),
            clip,
            str(self.port),
            *login,
            *(["--shared"] if shared else []),
        ]


class Broker(Server):
    """Stops politely, so that it keeps what it has acknowledged."""

    def __init__(self, folder, *settings):
        program = needs(shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin"), "mosquitto")
        self.port = free_port()
        lines = [f"listener {self.port} 127.0.0.1", f"user {getpass.getuser()}", "max_queued_messages 0"]
        lines += [
            "persistence true",
            f"persistence_location {folder}/",
            *(settings or ["allow_anonymous true"]),
        ]
        (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        self.command = [program, "-c", folder / "mosquitto.conf"]

    def stop(self):
        self.process.terminate()
        self.process.wait()


class MqttListener:
    """A lasting session, as a home automation hub keeps."""

    def __init__(self, broker, name="listener", ca_file=None, login=None):
        self.messages = []
        subscribed = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2, name, clean_session=False)
        client.on_message = lambda _client, _data, message: self.messages.append(message)
        client.on_connect = lambda *_: client.subscribe("#", qos=1)
        client.on_subscribe = lambda *_: subscribed.set()
        client.reconnect_delay_set(1, 1)
        if ca_file:
            client.tls_set(str(ca_file))
        if login:
            client.username_pw_set(*login)
        client.connect("127.0.0.1", broker.port)
        client.loop_start()
        wait_for(subscribed.is_set)

    def payloads(self, suffix):
        return [message.payload.decode() for message in self.messages if message.topic.endswith(suffix)]

    def records(self, kind):
        return [json.loads(payload) for payload in self.payloads(f"/{kind}")]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()


class Webhook(Server):
    """`answer` may give a status and headers for a record, in place of `status`."""

    def __init__(self):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/hook"
        self.status = 204
        self.answer = lambda _record: None
        self.requests = []

    def records(self):
        return [json.loads(body)["data"] for _, body in self.requests]

    def start(self):
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(length := int(self.headers["content-length"]))
                if len(body) < length:
                    return
                status, headers = hook.answer(json.loads(body)["data"]) or (hook.status, {})
                if status < 300:
                    hook.requests.append((dict(self.headers), body))
                self.send_response_only(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        self._server.handle_error = lambda *_: None  # clients get killed
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()
