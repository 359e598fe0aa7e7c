import contextlib
import time
from dataclasses import dataclass

import pytest
import zmq

from gaitwatch.stream import wire
from gaitwatch.stream.bus import Bus, Wiring
from gaitwatch.stream.curve import new_key_pair
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.sockets import free_port
from gaitwatch.stream.topics import MONITOR, Topic
from tests.harness.site import wait_for


@dataclass
class Note:
    number: int
    perishable: bool = False
    source: str = "door"


@pytest.fixture
def endpoints():
    return {"fit": f"tcp://127.0.0.1:{free_port()}"}


@pytest.fixture
def reader(endpoints):
    with contextlib.closing(Bus("fit", Wiring(endpoints), [Note])) as bus:
        yield bus


@pytest.fixture
def push(endpoints):
    with zmq.Context() as context, context.socket(zmq.PUSH) as socket:
        socket.connect(endpoints["fit"])
        yield socket


def raw(note, seq, age_s=0.0):
    return [Topic.OUTLINES.label, *wire.encode(note, sender="s", seq=seq, sent_s=time.time() - age_s)]


def read_until(reader, last):
    numbers = []
    while last not in numbers:
        numbers += [note.number for note in wait_for(lambda: reader.receive(0.05))]
    return numbers


def test_malformed_messages_and_gaps_are_counted(reader, push):
    for parts in (
        raw(Note(1), 1),
        [b"junk"],
        [b"outlines", b"\xc1"],
        [b"frames", raw(Note(9), 2)[1]],
        raw(Note(2), 5),
    ):
        push.send_multipart(parts)
    assert read_until(reader, 2) == [1, 2]
    assert reader.counts == {"malformed": 3, "lost": 3}


def test_a_batch_arrives_whole_and_leaves_no_gap(reader, endpoints):
    with contextlib.closing(Bus("acquire", Wiring(endpoints))) as sender:
        sender.send(Topic.SKELETONS, Note(1), Note(2), Note(3))
        with pytest.raises(TypeError):
            sender.send(Topic.SKELETONS, Note(4), Note(object()))
        sender.send(Topic.SKELETONS, Note(4))
        assert read_until(reader, 4) == [1, 2, 3, 4]
    assert not reader.counts["lost"]


def test_a_slow_reader_sheds_stale_live_messages_and_no_others(reader, push):
    push.send_multipart(raw(Note(0, perishable=True), 1))
    read_until(reader, 0)
    for number, perishable in ((1, True), (2, False), (3, True), (4, False)):
        push.send_multipart(raw(Note(number, perishable), number + 1))
    time.sleep(2 * Topic.FRAMES.shelf_life_s)
    assert read_until(reader, 4) == [2, 4]
    assert reader.shed == {"door": 2}


def test_a_sender_whose_clock_is_behind_is_not_shed(reader, push):
    for number in range(3):
        push.send_multipart(raw(Note(number, perishable=True), number + 1, age_s=3600 - number))
    assert read_until(reader, 2) == [0, 1, 2]


def test_only_the_sites_key_gets_in(endpoints):
    keys, stranger = new_key_pair(), new_key_pair()
    with (
        contextlib.closing(Bus("fit", Wiring(endpoints, keys), [Note])) as reader,
        contextlib.closing(Bus("acquire", Wiring(endpoints, keys))) as friend,
        zmq.Context() as context,
        context.socket(zmq.PUSH) as intruder,
    ):
        intruder.linger = 0
        intruder.curve_publickey, intruder.curve_secretkey = stranger.public, stranger.secret
        intruder.curve_serverkey = keys.public
        intruder.connect(endpoints["fit"])
        intruder.send_multipart(raw(Note(666), 1))
        assert reader.receive(0.5) == []
        friend.send(Topic.SKELETONS, Note(1))
        assert read_until(reader, 1) == [1]


def test_an_open_address_without_keys_is_refused():
    with pytest.raises(SetupError, match="CURVE"):
        Bus("fit", Wiring({"fit": "tcp://0.0.0.0:5999"}))


def test_a_socket_file_is_not_taken_from_its_listener(tmp_path):
    wiring = Wiring({"fit": f"ipc://{tmp_path}/f"})
    with contextlib.closing(Bus("fit", wiring)), pytest.raises(SetupError, match="already in use"):
        Bus("fit", wiring)


def test_the_monitor_borrows_no_buffers_since_freeing_one_can_swallow_ctrl_c(monkeypatch):
    wiring, received, recv = Wiring({MONITOR: f"tcp://127.0.0.1:{free_port()}"}), [], zmq.Socket.recv
    monkeypatch.setattr(zmq.Socket, "recv", lambda *a, **k: received.append(recv(*a, **k)) or received[-1])
    with (
        contextlib.closing(Bus(MONITOR, wiring, [Note])) as monitor,
        contextlib.closing(Bus("acquire", wiring)) as node,
    ):
        monitor.listen(Topic.REPORTS)
        assert wait_for(lambda: node.send(Topic.REPORTS, Note(1)) or monitor.receive(0.05)) == [Note(1)]
    assert {type(part) for part in received} == {bytes}


def test_an_announcement_reaches_every_process_of_one_node_and_no_other(tmp_path):
    def wiring(number):
        return Wiring(
            {MONITOR: f"ipc://{tmp_path}/monitor"} | {n: f"ipc://{tmp_path}/{n}{number}" for n in roles}
        )

    roles, heard = ["fit", "pose", "pose"], [[], [], []]
    with contextlib.ExitStack() as stack:
        monitor, *buses = (
            stack.enter_context(contextlib.closing(Bus(name, wiring(number), [Note])))
            for number, name in enumerate([MONITOR, *roles])
        )

        def both_heard():
            monitor.receive(0.01)
            monitor.announce("pose", Note(7))
            for bus, notes in zip(buses, heard, strict=True):
                assert not bus.views_wanted()
                notes += bus.announced()
            return heard[1] and heard[2]

        wait_for(both_heard)
    assert heard[0] == [] and heard[1][0] == heard[2][0] == Note(7)
