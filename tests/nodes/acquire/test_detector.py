import contextlib
import json

import msgpack
import pytest
import zmq
from pydantic import ValidationError

from gaitwatch.nodes.acquire.detector import MAX_MESSAGE_BYTES
from gaitwatch.nodes.acquire.node import AcquireNode
from gaitwatch.nodes.contract.messages import End, Poses
from gaitwatch.nodes.contract.pauses import Pauses
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.stream import curve
from gaitwatch.stream.sockets import Sockets, free_port
from tests.harness.keypoints import events, events_of, seen
from tests.harness.site import wait_for


class Detector(contextlib.ExitStack):
    """A source's acquire node, and a socket that pushes to it."""

    def __init__(self, keys=None, server_key=None, pauses=None, **settings):
        super().__init__()
        self.endpoint = f"tcp://127.0.0.1:{free_port()}"
        source = SourceSettings(name="corridor", url=f"keypoints:{self.endpoint}", **settings)
        self.node, self.messages = AcquireNode([source], "run", pauses=pauses), []
        self.node.start()
        self.callback(lambda: list(self.node.close()))
        self.socket = self.connect(keys, server_key)

    def connect(self, keys=None, server_key=None, **options):
        sockets = self.enter_context(contextlib.closing(Sockets(keys)))
        return sockets.connect(zmq.PUSH, self.endpoint, server_key, linger=0, **options)

    def until(self, condition):
        wait_for(lambda: self.messages.extend(m for _, m in self.node.pull(0.01)) or condition())

    def send(self, time_s, socket=None):
        (socket or self.socket).send_json({"time_s": time_s, "points": []})

    @property
    def health(self):
        return self.node.report().sources["corridor"]


@pytest.mark.parametrize("pack", [msgpack.packb, lambda frame: json.dumps(frame).encode()])
def test_pushed_keypoints_get_the_verdict_that_they_would_in_a_file(pack):
    frames, epoch_s = list(seen("left").frames()), 1_800_000_000
    with Detector(timeout_s=1, clock="camera") as detector:
        for count, frame in enumerate(frames, 1):
            sent = {"time_s": epoch_s + frame.time_s, "points": frame.points.tolist(), "size": frame.size}
            detector.socket.send(pack(sent))
            while detector.health["frames"] < count - 8:  # as it would be in real time, never far ahead
                detector.messages += [message for _, message in detector.node.pull(0.01)]
        detector.until(lambda: detector.messages and isinstance(detector.messages[-1], End))
        detector.until(lambda: detector.health["state"] == "down")
    assert detector.health["detail"] == "the detector has stopped sending"
    assert detector.messages[0].origin.camera_epoch_s == epoch_s + frames[0].time_s
    [alert, walk], expected = events_of(detector.messages), events(frames)[-1]
    assert (alert.kind, walk.record["gait"]) == ("alert", "left_limp")
    assert walk.record["probabilities"] == pytest.approx(expected.record["probabilities"], abs=1e-3)


def test_bad_messages_are_counted_and_named_and_a_restarted_detector_begins_a_session():
    bad = [b"", b"\xc1", b"[1]", b'{"a":' * 100_000, b'{"time_s": 1}', b'{"time_s": NaN, "points": []}']
    bad += [b'{"time_s": 1%s, "points": []}' % (b"0" * 400), b'{"time_s": 1, "points": [[[1, 2]]]}']
    with Detector(timeout_s=0.5) as detector:
        detector.socket.send_multipart([b"topic", b"{}"])
        for message in bad:
            detector.socket.send(message)
        detector.until(lambda: "2 parts" in detector.health["detail"])
        detector.until(lambda: detector.node.report().counts["malformed"] > len(bad))
        assert (detector.health["state"], detector.node.report().counts) == ("down", {"malformed": 9})
        for time_s in (50, 50.1, 50.1, 0, 0.1):
            detector.send(time_s)
        detector.until(lambda: len(detector.messages) >= 5)
    assert [type(message) for message in detector.messages[:5]] == [Poses, Poses, End, Poses, Poses]
    assert detector.node.report().counts == {"malformed": 10}


def test_only_an_allowed_key_is_heard_and_only_within_the_size_limit(tmp_path):
    site, friend = (curve.make_keys(tmp_path / name) for name in ("site", "friend"))
    keys = curve.read_key_pair(friend[1]), curve.read_key(site[0])
    with Detector(*keys, key_file=site[1], allowed_keys=[friend[0]]) as detector:
        for refused in (detector.connect(), detector.connect(curve.new_key_pair(), keys[1])):
            with contextlib.suppress(zmq.Again):
                refused.send_json({"time_s": 0, "points": []}, zmq.NOBLOCK)
        large = detector.connect(*keys)
        with large.get_monitor_socket(zmq.EVENT_DISCONNECTED) as hung_up:
            large.send(b'{"time_s": 0, "points": []}' + b" " * MAX_MESSAGE_BYTES)
            wait_for(lambda: hung_up.poll(10))
            large.disable_monitor()
        assert detector.health["frames"] == 0
        detector.send(1)
        detector.until(lambda: detector.messages)
        assert detector.health["frames"] == 1


def test_what_is_sent_during_a_pause_is_never_judged():
    with Detector(pauses=Pauses("")) as detector:
        socket = detector.connect(immediate=1)
        for time_s in range(20):
            detector.send(time_s / 10, socket)
        assert not detector.node.pull(0.3) and detector.health["state"] == "paused"
        detector.node.handle(Pauses())
        detector.until(lambda: detector.socket.send_json({"time_s": 9, "points": []}) or detector.messages)
        assert detector.health["frames"] == 1


@pytest.mark.parametrize(
    ("sources", "why"),
    [
        ([{"url": "keypoints:tcp://0.0.0.0:5590"}], "needs key_file"),
        ([{"url": "keypoints:5590"}], "ZeroMQ address"),
        ([{"url": "camera:0", "key_file": "a", "allowed_keys": ["b"]}], "are for keypoints:"),
        ([{"url": "keypoints:ipc://a"}] * 2, "its own address"),
    ],
)
def test_a_wrong_address_is_refused(sources, why):
    with pytest.raises(ValidationError, match=why):
        Config(sources=[{"name": f"s{number}"} | source for number, source in enumerate(sources)])
