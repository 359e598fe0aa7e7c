"""CURVE keys, and the rule that a socket off loopback must use them."""

import ipaddress
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import zmq
from zmq.utils import z85

from stream.errors import SetupError

_KEY_LENGTH = 40
_DOMAIN = "gaitwatch"


@dataclass(frozen=True)
class KeyPair:
    public: bytes
    secret: bytes

    def __repr__(self) -> str:
        return f"KeyPair({self.public!r})"


def new_key_pair() -> KeyPair:
    return KeyPair(*zmq.curve_keypair())


def is_loopback_host(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def is_local(endpoint: str) -> bool:
    """Whether only this machine can reach it."""
    scheme, _, address = endpoint.partition("://")
    return scheme == "ipc" or is_loopback_host(address.rpartition(":")[0])


def make_keys(stem: Path) -> tuple[Path, Path]:
    """Writes STEM.key, which may be shared, and STEM.key_secret, which only its owner can read."""
    public_file, secret_file = Path(f"{stem}.key"), Path(f"{stem}.key_secret")
    if public_file.exists() or secret_file.exists():
        raise SetupError(f"{stem}: keys of that name exist; choose another name, or delete them first")
    stem.parent.mkdir(parents=True, exist_ok=True)
    keys = new_key_pair()
    with os.fdopen(os.open(secret_file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(keys.secret + b"\n")
    public_file.write_bytes(keys.public + b"\n")
    return public_file, secret_file


def read_key(path: Path) -> bytes:
    try:
        key = path.read_bytes().strip()
        if len(key) != _KEY_LENGTH:
            raise ValueError
        z85.decode(key)
    except OSError as error:
        raise SetupError(f"{path}: {error.strerror}; make keys with `gaitwatch keygen`") from None
    except Exception:  # z85 raises KeyError or struct.error
        raise SetupError(f"{path}: not a CURVE key; make keys with `gaitwatch keygen`") from None
    return key


def read_key_pair(secret_file: Path) -> KeyPair:
    secret = read_key(secret_file)
    return KeyPair(zmq.curve_public(secret), secret)


def as_client(socket: zmq.Socket, keys: KeyPair, server_key: bytes) -> None:
    socket.curve_publickey, socket.curve_secretkey = keys.public, keys.secret
    socket.curve_serverkey = server_key


def as_server(socket: zmq.Socket, keys: KeyPair, allowed: Iterable[bytes]) -> Any:
    """Lets in only the allowed public keys. Once a context; stop the result before the context ends."""
    from zmq.auth.thread import ThreadAuthenticator

    authenticator = ThreadAuthenticator(socket.context)
    authenticator.start()
    authenticator.configure_curve_callback(_DOMAIN, _AllowList(allowed))
    socket.curve_secretkey, socket.curve_server, socket.zap_domain = keys.secret, True, _DOMAIN.encode()
    return authenticator


class _AllowList:
    def __init__(self, keys: Iterable[bytes]) -> None:
        self._keys = set(keys)

    def callback(self, _domain: str, key: bytes) -> bool:
        return key in self._keys
