import pytest
import zmq.auth

from gaitwatch.stream.curve import KeyPair, make_keys, new_key_pair, read_key, read_key_pair
from gaitwatch.stream.errors import SetupError


def bare_keys(stem):
    """As the first release wrote them."""
    keys, files = new_key_pair(), (stem.with_suffix(".key"), stem.with_suffix(".key_secret"))
    for path, key in zip(files, (keys.public, keys.secret), strict=True):
        path.write_bytes(key + b"\n")
    return files


def test_keys_are_zeromq_certificates(tmp_path):
    public, secret = make_keys(tmp_path / "site")
    assert KeyPair(*zmq.auth.load_certificate(secret)) == read_key_pair(secret)
    assert zmq.auth.load_certificate(public) == (read_key(public), None)
    assert not secret.stat().st_mode & 0o077 and set(tmp_path.iterdir()) == {public, secret}


@pytest.mark.parametrize("make", [make_keys, bare_keys])
def test_either_form_is_read_and_a_public_key_is_no_secret(tmp_path, make):
    public, secret = make(tmp_path / "site")
    for path in (public, secret):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert read_key_pair(secret).public == read_key(public) == read_key(secret)
    with pytest.raises(SetupError, match="is a public key"):
        read_key_pair(public)
    secret.write_bytes(secret.read_bytes()[:-9])
    with pytest.raises(SetupError, match="not a CURVE key"):
        read_key_pair(secret)
