"""Opens ZeroMQ sockets with the same limits, keys and recovery everywhere."""

import errno
import re
import socket as os_socket
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import zmq

from gaitwatch.stream import curve
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.wire import MAX_PART_BYTES

_LINGER_MS = 1000
_DEAD_LINK_S = 8


class Sockets:
    """A context and its sockets. With keys, its TCP sockets use CURVE. At most one of them binds."""

    def __init__(self, keys: curve.KeyPair | None = None) -> None:
        self._context = zmq.Context()
        self._keys = keys
        self._open: list[zmq.Socket] = []

    def bind(self, kind: int, endpoint: str, allowed: Iterable[bytes] = (), **options: int) -> zmq.Socket:
        socket = self._socket(kind, endpoint, options)
        if self._keys and endpoint.startswith("tcp://"):
            curve.as_server(socket, self._keys, allowed)
        elif not curve.is_local(endpoint):
            raise SetupError(f"{endpoint} can be reached from other machines, so it needs CURVE keys")
        try:
            _refuse_if_served(endpoint)
            socket.bind(_numeric(endpoint))
        except (zmq.ZMQError, OSError) as error:
            raise _cannot_listen(endpoint, error) from None
        return socket

    def connect(
        self, kind: int, endpoint: str, server_key: bytes | None = None, **options: int
    ) -> zmq.Socket:
        socket = self._socket(kind, endpoint, options)
        if self._keys and endpoint.startswith("tcp://"):
            curve.as_client(socket, self._keys, server_key or self._keys.public)
        try:
            socket.connect(endpoint)
        except zmq.ZMQError as error:
            raise SetupError(
                f"{endpoint}: {_why(error)}; give an address like tcp://127.0.0.1:5570"
            ) from None
        return socket

    def close(self) -> None:
        for socket in self._open:
            socket.close()
        self._context.term()

    def _socket(self, kind: int, endpoint: str, options: dict[str, int]) -> zmq.Socket:
        socket = self._context.socket(kind)
        self._open.append(socket)
        # After a partition TCP would back off for minutes. These make it give up and dial again.
        recovery = {
            "tcp_keepalive": 1,
            "tcp_keepalive_idle": 2,
            "tcp_keepalive_intvl": 2,
            "connect_timeout": 2000,
            "tcp_maxrt": _DEAD_LINK_S * 1000,
        }
        defaults = {"linger": _LINGER_MS, "maxmsgsize": MAX_PART_BYTES, "ipv6": "[" in endpoint}
        for name, value in (recovery | defaults | options).items():
            setattr(socket, name, value)
        return socket


def _why(error: zmq.ZMQError | OSError) -> str:
    return str(error.strerror or error).partition(" (")[0]


def _numeric(endpoint: str) -> str:
    """ZeroMQ connects to a host's name, but binds only to its address."""
    match = re.fullmatch(r"tcp://([\w.-]+):(\d+)", endpoint)
    return f"tcp://{listening_host(match[1])}:{match[2]}" if match else endpoint


def listening_host(host: str) -> str:
    """Debian and others give a machine's own name a loopback address, where no other machine would get in."""
    address = os_socket.gethostbyname(host)
    meant_local = address == host or "localhost" in host.lower().split(".")
    return "0.0.0.0" if curve.is_loopback_host(address) and not meant_local else address


def is_here(host: str) -> bool:
    """Whether it is an address of this machine. Raises SetupError for a name that is unknown."""
    try:
        family, *_, address = os_socket.getaddrinfo(host.strip("[]").replace("*", "0.0.0.0"), 0)[0]
    except (OSError, UnicodeError):
        raise SetupError(f"the name {host} is unknown here; check it, or give its address") from None
    with os_socket.socket(family) as probe:
        try:
            probe.bind(address)
        except OSError:
            return False
    return True


@cache
def private_endpoint(folder: Path, name: str) -> str:
    """A socket file, or a loopback port where there are none. The same at each call."""
    path = folder / name
    if zmq.has("ipc") and len(bytes(path)) < zmq.IPC_PATH_MAX_LEN:
        return f"ipc://{path}"
    return f"tcp://127.0.0.1:{free_port()}"


def listen(address: str) -> os_socket.socket:
    """A plain TCP server socket on HOST:PORT."""
    host, _, port = address.rpartition(":")
    family = os_socket.AF_INET6 if host.startswith("[") else os_socket.AF_INET
    try:
        host = host.strip("[]*") if host.startswith(("[", "*")) else listening_host(host)
        return os_socket.create_server((host, int(port)), family=family)
    except OSError as error:
        raise _cannot_listen(address, error) from None


def free_port(host: str = "127.0.0.1") -> int:
    with listen(f"{host}:0") as server:
        return server.getsockname()[1]


def _cannot_listen(address: str, error: zmq.ZMQError | OSError) -> SetupError:
    return SetupError(
        f"cannot listen on {address}: {_why(error)}; stop what is using it, or choose another address"
    )


def _refuse_if_served(endpoint: str) -> None:
    """ZeroMQ would silently take a socket file from whoever listens on it."""
    if endpoint.startswith("ipc://") and hasattr(os_socket, "AF_UNIX"):
        with os_socket.socket(os_socket.AF_UNIX) as probe:
            if probe.connect_ex(endpoint.removeprefix("ipc://")) == 0:
                raise OSError(errno.EADDRINUSE, "Address already in use")
