import threading

import cv2
import numpy as np
import pytest

from gaitwatch.gait.samples import Bodies
from gaitwatch.nodes.acquire import feed
from gaitwatch.nodes.acquire.node import AcquireNode
from gaitwatch.nodes.acquire.outbox import DEPTH, Outbox
from gaitwatch.nodes.acquire.sessions import Sessions
from gaitwatch.nodes.acquire.usb_camera import read_camera
from gaitwatch.nodes.contract.messages import End
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.stream.topics import BATCH
from tests.harness.site import wait_for


def live(name):
    return SourceSettings(name=name, url="camera:0")


def nobody(time_s):
    return Bodies(time_s, [], np.empty((0, 25, 3)))


def drain(outbox):
    return [message for items in iter(lambda: outbox.take(0), []) for _, message in items]


def test_a_burst_drops_its_oldest_frames_keeps_its_own_times_and_starves_nobody():
    outbox, bursting, calm = Outbox(), Sessions(live("bursting"), "run"), Sessions(live("calm"), "run")
    dropped = sum(outbox.put(*bursting.wrap(nobody(index / 30))[0]) for index in range(100))
    outbox.put(*calm.wrap(nobody(0.0))[0])
    messages = drain(outbox)
    assert dropped == 100 - DEPTH
    assert messages.pop(min(BATCH, DEPTH)).source == "calm"
    assert [message.sample.time_s for message in messages] == [index / 30 for index in range(dropped, 100)]


def test_a_file_waits_and_drops_nothing():
    outbox, sessions = Outbox(), Sessions(SourceSettings(name="file", url="a.csv"), "run")
    threading.Thread(
        target=lambda: [outbox.put(*sessions.wrap(nobody(i))[0]) for i in range(100)], daemon=True
    ).start()
    times_s = []
    wait_for(lambda: times_s.extend(message.sample.time_s for message in drain(outbox)) or 99 in times_s)
    assert times_s == list(range(100))


def test_a_failing_source_reconnects_while_a_blocked_one_stalls_nobody(monkeypatch, caplog):
    release = threading.Event()

    def read_source(source, _pace):
        if source.name == "blocked":
            release.wait()
        yield nobody(0.0)
        raise RuntimeError("rtsp://admin:hunter2@camera")

    monkeypatch.setattr(feed, "read_source", read_source)
    node, messages = AcquireNode([live("blocked"), live("flaky")], "run"), []
    node.start()
    wait_for(lambda: messages.extend(message for _, message in node.pull(0.1)) or len(messages) >= 4)
    report = node.report().sources
    release.set()
    list(node.close())
    assert [isinstance(message, End) for message in messages[:4]] == [False, True, False, True]
    assert messages[0].origin.session != messages[2].origin.session
    assert report["blocked"]["state"] == "connecting" and report["flaky"]["reconnects"] >= 1
    assert "RuntimeError" in caplog.text and "hunter2" not in caplog.text + str(report)


def test_a_local_camera_gives_its_own_times_and_is_released_when_it_stops(monkeypatch):
    class Capture:
        count, released = 0, False

        def isOpened(self):
            return True

        def read(self):
            self.count += 1
            return self.count <= 3, np.zeros((720, 1280, 3), np.uint8)

        def get(self, _property):
            return 5000 + 40 * self.count

        def release(self):
            self.released = True

    capture, times_s = Capture(), []
    monkeypatch.setattr(cv2, "VideoCapture", lambda _index: capture)
    with pytest.raises(ConnectionError, match="stopped"):
        times_s.extend(picture.time_s for picture in read_camera(live("usb")))
    assert times_s == pytest.approx([0, 0.04, 0.08]) and capture.released
