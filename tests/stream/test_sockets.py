import socket

import pytest

from gaitwatch.stream.sockets import listening_host


@pytest.mark.parametrize(
    ("name", "resolved", "bound"),
    [
        ("server", "127.0.1.1", "0.0.0.0"),
        ("2nd-floor.example", "127.0.0.1", "0.0.0.0"),
        ("server", "192.0.2.7", "192.0.2.7"),
        ("localhost", "127.0.0.1", "127.0.0.1"),
        ("127.0.1.1", "127.0.1.1", "127.0.1.1"),
    ],
)
def test_a_machines_name_is_bound_where_others_can_reach_it(monkeypatch, name, resolved, bound):
    monkeypatch.setattr(socket, "gethostbyname", {name: resolved}.get)
    assert listening_host(name) == bound
