"""gaitwatch as a user runs it: a command in a process of its own, on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil
import tomlkit

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.stream.sockets import free_port

ROOT = Path(__file__).parents[2]
PATIENCE_S = float(os.environ.get("GAITWATCH_TEST_PATIENCE_S", 120))
CLIPS = ROOT / "replay_data"
GAITWATCH = [sys.executable, "-m", "gaitwatch"]


def gaitwatch(*arguments, **options):
    command = [*GAITWATCH, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def json_lines(result):
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def wait_for(condition, patience_s=PATIENCE_S):
    """The first true value. The patience is no target: it only ends a test that would hang."""
    deadline_s = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "the condition never held"
        time.sleep(0.05)
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def to_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {to_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    return json.dumps(value, default=str)


def add_settings(config, text):
    """As a person would: a key goes into its table, if the file has that already."""
    document = tomlkit.parse(config.read_text())
    for key, table in tomlkit.parse(text).unwrap().items():
        if key in document:
            document[key].update(table)
        else:
            document[key] = table
    config.write_text(tomlkit.dumps(document))


class Site:
    def __init__(self, folder, sources=(), **sections):
        self.folder = Path(folder)
        self.endpoint = f"tcp://127.0.0.1:{free_port()}"
        self.address = f"127.0.0.1:{free_port()}"
        sections["alerts"] = {"endpoint": self.endpoint} | sections.get("alerts", {})
        sections["console"] = {"address": self.address} | sections.get("console", {})
        self.config = self.folder / "site.toml"
        self.folder.mkdir(exist_ok=True)
        lines = [
            f"{key} = {to_toml(value)}\n" for key, value in ({"sources": list(sources)} | sections).items()
        ]
        self.config.write_text("".join(lines))
        self.process = None

    def start(self, *arguments, prefix=(), env=None):
        command = [*prefix, *GAITWATCH, *map(str, arguments or ("run", self.config))]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd=self.folder, env=env)
        return self

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        if self.process:
            self.stop()
            if failure:
                print(self.log)

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def nodes(self):
        found = {}
        for child in psutil.Process(self.process.pid).children():
            try:
                *command, name = child.cmdline()
            except (psutil.Error, ValueError):
                continue
            if command[-1:] == ["gaitwatch.nodes"]:
                found[name] = child
        return found

    def get(self, path, **options):
        return httpx.get(f"http://{self.address}{path}", trust_env=False, timeout=30, **options)

    def health(self):
        assert self.process.poll() is None, self.log
        try:
            return self.get("/api/health").json()
        except httpx.TransportError:
            return None

    def wait_until(self, condition):
        return wait_for(lambda: (health := self.health()) and condition(health) and health)

    def events(self, kind=None):
        path = self.folder / "state" / "journal.sqlite"
        if not path.exists():
            return []
        with Journal(path) as journal:
            return [event.record for event in journal.since(0, 10**9) if kind in (None, event.kind)]
