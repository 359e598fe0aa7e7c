"""CURVE keys, and the rule that a socket off loopback must use them."""

import codecs
import contextlib
import ipaddress
import tempfile
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import zmq
from zmq.utils import z85

from gaitwatch.stream.errors import SetupError

_KEY_LENGTH = 40
_KEY_BYTES = 32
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
    """ZeroMQ certificates: STEM.key, which may be shared, and STEM.key_secret, for its owner alone."""
    from zmq.auth import create_certificates

    public_file, secret_file = Path(f"{stem}.key"), Path(f"{stem}.key_secret")
    if public_file.exists() or secret_file.exists():
        raise SetupError(f"{stem}: keys of that name exist; choose another name, or delete them first")
    stem.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=stem.parent) as private:
        public, secret = map(Path, create_certificates(private, "new"))
        secret.chmod(0o600)
        secret.replace(secret_file)
        public.replace(public_file)
    return public_file, secret_file


def read_key(path: Path) -> bytes:
    """The public key, from either file of a pair."""
    public, secret = _read(path)
    return zmq.curve_public(secret) if secret else public


def read_key_pair(secret_file: Path) -> KeyPair:
    _, secret = _read(secret_file, secret_wanted=True)
    if not secret:
        raise SetupError(f"{secret_file}: this is a public key; give the .key_secret file of the pair")
    return KeyPair(zmq.curve_public(secret), secret)


def _read(path: Path, secret_wanted: bool = False) -> tuple[bytes, bytes | None]:
    """From a certificate, or from a file of the bare key, where only the name can tell which key it is."""
    from zmq.auth import load_certificate

    try:
        public = path.read_bytes().removeprefix(codecs.BOM_UTF8).strip()
        if len(public) != _KEY_LENGTH:
            public, secret = load_certificate(path)
        elif secret_wanted and path.suffix == ".key":
            shared = path.with_suffix(".key_secret").exists() or path.stat().st_mode & 0o044
            secret = None if shared else public
        else:
            secret = public if secret_wanted or path.suffix == ".key_secret" else None
        if any(len(z85.decode(key)) != _KEY_BYTES for key in (public, secret or public)):
            raise ValueError
    except PermissionError:
        raise SetupError(f"{path}: permission denied; let the user who runs gaitwatch read it") from None
    except OSError as error:
        raise SetupError(f"{path}: {error.strerror}; make keys with `gaitwatch keygen`") from None
    except Exception:  # z85 raises KeyError or struct.error
        raise SetupError(f"{path}: not a CURVE key; make keys with `gaitwatch keygen`") from None
    return public, secret


def as_client(socket: zmq.Socket, keys: KeyPair, server_key: bytes) -> None:
    socket.curve_publickey, socket.curve_secretkey = keys.public, keys.secret
    socket.curve_serverkey = server_key


def as_server(socket: zmq.Socket, keys: KeyPair, allowed: Iterable[bytes]) -> None:
    """Lets in only the allowed public keys. Once a context."""
    requests = socket.context.socket(zmq.REP)
    requests.linger = 0
    requests.bind("inproc://zeromq.zap.01")
    threading.Thread(target=_admit, args=(requests, set(map(z85.decode, allowed))), daemon=True).start()
    socket.curve_secretkey, socket.curve_server, socket.zap_domain = keys.secret, True, _DOMAIN.encode()


def _admit(requests: zmq.Socket, allowed: set[bytes]) -> None:
    """Answers ZAP (ZeroMQ RFC 27) until the context ends. pyzmq's own needs a loop that Windows lacks."""
    with requests, contextlib.suppress(zmq.ContextTerminated):
        while True:
            version, number, _domain, _address, _identity, mechanism, *key = requests.recv_multipart()
            status = b"200" if mechanism == b"CURVE" and key[0] in allowed else b"400"
            requests.send_multipart([version, number, status, b"", b"", b""])
