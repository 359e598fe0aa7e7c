import asyncio
import contextlib
import shutil

import pytest
import zmq

from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.stream.curve import new_key_pair
from gaitwatch.stream.publisher import PAGE_EVENTS, Publisher
from gaitwatch.stream.sockets import free_port
from gaitwatch.stream.subscriber import Subscriber
from tests.harness.records import event
from tests.harness.site import wait_for


class Station:
    def __init__(self, path, endpoint, **security):
        self.endpoint = endpoint
        self.journal = Journal(path)
        self.journal.db.execute("PRAGMA synchronous = OFF")
        self.publisher = Publisher(endpoint, self.journal, **security)

    def add(self, count, publish=True, padding=0):
        for _ in range(count):
            stored = self.journal.append(
                event(walk_id=f"w{self.journal.run}-{self.journal.head()}", model="m" * padding)
            )
            if publish:
                self.publisher.publish(stored.topic, stored.record)

    def read(self, subscriber, count):
        """Serves until the subscriber is connected and has had that many."""
        seqs = []

        def turn():
            self.publisher.serve()
            self.publisher.publish_head()
            while received := subscriber.receive(0.02):
                seqs.append(received[1]["seq"])
            return subscriber.connected and len(seqs) >= count

        wait_for(turn)
        return seqs

    def close(self):
        self.publisher.close()
        self.journal.db.close()


@pytest.fixture
def stack():
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def station(tmp_path, stack):
    return stack(Station(tmp_path / "journal", f"tcp://127.0.0.1:{free_port()}"))


def test_a_late_subscriber_catches_up_over_several_pages(station, stack):
    station.add(2 * PAGE_EVENTS + 10)
    subscriber = stack(Subscriber(station.endpoint, since=5))
    assert station.read(subscriber, 2 * PAGE_EVENTS + 5) == list(range(6, 2 * PAGE_EVENTS + 11))


def test_without_since_only_new_events_come_and_gaps_are_filled(station, stack):
    station.add(3)
    subscriber = stack(Subscriber(station.endpoint))
    assert station.read(subscriber, 0) == []
    station.add(1)
    station.add(2, publish=False)
    station.add(1)
    station.add(1, publish=False)
    assert station.read(subscriber, 5) == [4, 5, 6, 7, 8]


def test_a_slow_reader_misses_nothing(station, stack):
    subscriber = stack(Subscriber(station.endpoint, since=0))
    station.read(subscriber, 0)
    station.add(5000, padding=4000)  # more than ZeroMQ and TCP will queue
    assert station.read(subscriber, 5000) == list(range(1, 5001))


def test_events_past_their_retention_are_stepped_over(station, stack):
    station.add(3)
    station.journal.forget(3)
    station.add(1)
    assert station.read(stack(Subscriber(station.endpoint, since=0)), 1) == [4]


def test_a_new_journal_is_read_from_its_start(station, stack, tmp_path):
    station.add(3)
    subscriber = stack(Subscriber(station.endpoint, since=0))
    station.read(subscriber, 3)
    station.close()
    successor = stack(Station(tmp_path / "other", station.endpoint))
    successor.add(2)
    assert successor.read(subscriber, 2) == [1, 2]


@pytest.mark.parametrize("counts", [[1], [3], [9], [2, 4]], ids=str)
def test_after_an_old_copy_of_the_journal_is_put_back_nothing_new_is_dropped(
    station, stack, tmp_path, counts
):
    station.add(2)
    station.close()
    shutil.copy(tmp_path / "journal", tmp_path / "copy")
    station = stack(Station(tmp_path / "journal", station.endpoint))
    station.add(3)
    subscriber = stack(Subscriber(station.endpoint, since=0))
    station.read(subscriber, 5)
    for count in counts:  # it hears nothing of any life but the last
        station.close()
        station = stack(Station(tmp_path / "copy", station.endpoint))
        station.add(count)
    assert station.read(subscriber, sum(counts)) == list(range(3, 3 + sum(counts)))


def test_a_subscriber_without_an_allowed_key_gets_nothing(tmp_path, stack, monkeypatch):
    monkeypatch.delattr(asyncio, "new_event_loop")  # that of Windows cannot watch a socket
    site, allowed = new_key_pair(), new_key_pair()
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    station = stack(Station(tmp_path / "journal", endpoint, keys=site, allowed=[allowed.public]))
    station.add(1)
    others = [stack(Subscriber(endpoint, 0)), stack(Subscriber(endpoint, 0, new_key_pair(), site.public))]
    friend = stack(Subscriber(endpoint, 0, allowed, site.public))
    assert station.read(friend, 1) == [1]
    station.add(1)
    assert station.read(friend, 1) == [2]
    assert [(other.receive(0.5), other.connected) for other in others] == [(None, False)] * 2


def test_malformed_requests_are_counted(station):
    with zmq.Context() as context, context.socket(zmq.XSUB) as socket:
        socket.connect(station.endpoint)
        socket.send(b"\x01since.yesterday")
        socket.send(b"hello")
        wait_for(lambda: station.publisher.serve() or station.publisher.malformed == 2)
