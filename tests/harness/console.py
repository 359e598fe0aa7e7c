"""The console in the test's own process, over a real journal. The test plays the nodes."""

import contextlib
import io
import threading
import time

import httpx
from PIL import Image

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.snapshots import Snapshots
from gaitwatch.nodes.alert.verdicts import iso_time
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console import serve_console
from gaitwatch.site.listener import Monitor
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.node import Report
from gaitwatch.stream.sockets import free_port
from gaitwatch.stream.topics import NODES
from tests.harness.records import event
from tests.harness.site import wait_for

PASSWORD = "a pass phrase"
FAR_ZONE = "Pacific/Chatham"  # 13:45 ahead in January
NORMAL = {"gait": "normal", "alert": False, "peak": 0.1}
BOX = [0.6, 0.2, 0.8, 0.9]


class Console(contextlib.ExitStack):
    def __init__(self, folder, console=(), **sections):
        super().__init__()
        self.address = f"127.0.0.1:{free_port()}"
        sections.setdefault("sources", [{"name": "corridor", "url": "camera:0"}])
        self.config = Config(state_dir=folder, console={"address": self.address, **dict(console)}, **sections)
        self.journal = self.enter_context(Journal(self.config.journal_path))
        self.journal.db.execute("PRAGMA synchronous = OFF")
        self.client = self.enter_context(
            httpx.Client(base_url=f"http://{self.address}", trust_env=False, timeout=60)
        )
        self.sources = {source.name: {"state": "up", "detail": ""} for source in self.config.sources}
        self.hung, self.reports = set(), {}
        self._running = self.enter_context(contextlib.ExitStack())
        self.start()

    def start(self, reloader=None):
        wiring = Wiring({name: f"tcp://127.0.0.1:{free_port()}" for name in ("monitor", "alert")})
        self.monitor = self._running.enter_context(contextlib.closing(Monitor(list(self.sources), wiring)))
        self._running.enter_context(serve_console(self.config, self.monitor, reloader=reloader))
        stopping = threading.Event()
        (nodes := threading.Thread(target=self._report, args=[stopping])).start()
        self._running.callback(nodes.join)
        self._running.callback(stopping.set)
        wait_for(lambda: self.monitor.summary["nodes"])

    def stop(self):
        self._running.close()

    def add(self, kind, walk_id, ago_s=0, **changes):
        facts = {"time": iso_time(time.time() - ago_s), "box": BOX, "peak": 0.984, "threshold": 0.9}
        if kind == "alert":
            Image.new("RGB", (640, 480), "grey").save(jpeg := io.BytesIO(), "JPEG")
            Snapshots(self.config).save(walk_id, jpeg.getvalue(), BOX)
        with self.journal.transaction():
            seq = self.journal.append(event(kind, walk_id, **facts | changes)).record["seq"]
            if kind == "alert":
                for table, column in (("summaries", "waiting_s"), ("events", "stored_s")):
                    query = f"UPDATE {table} SET {column} = {column} - ? WHERE seq = ?"
                    self.journal.db.execute(query, (ago_s, seq))

    def get(self, path):
        return self.client.get(f"/api/{path}").raise_for_status().json()

    def post(self, path, **body):
        return self.client.post(f"/api/{path}", json=body)

    def _report(self, stopping):
        """A second of the site's time at each turn."""
        for now_s in range(10**6):
            for node in set(NODES) - self.hung:
                usual = Report(node, sources=self.sources if node == "acquire" else {})
                self.monitor._take(self.reports.get(node, usual), now_s)
            self.monitor._summarise(now_s)
            if stopping.wait(0.1):
                return
