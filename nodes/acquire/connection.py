"""Opens an RTSP or HTTP camera: its transport, its certificate and its login."""

import contextlib
import errno
import ssl
import time
from collections.abc import Iterator

import av
import certifi
from av.container import InputContainer

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire import login
from gaitwatch.nodes.acquire.containers import open_container
from gaitwatch.nodes.acquire.download import RAW_OPTIONS, Download
from gaitwatch.nodes.acquire.rtsp_relay import relayed
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.nodes.contract.settings.credentials import shown, split_login, with_login

Options = dict[str, str]


@contextlib.contextmanager
def open_camera(source: SourceSettings) -> Iterator[InputContainer]:
    url, name = with_login(source.url, source.username, source.password), shown(source.url)
    options = {
        "allowed_media_types": "video",
        "analyzeduration": "200000",
        "protocol_whitelist": "rtsp,rtsps,rtp,udp,tcp,tls,http,https,crypto",
    } | _tls_options(source)
    opener = _open_http if url.startswith("http") else _open_rtsp
    with contextlib.ExitStack() as stack:
        try:
            try:
                container = stack.enter_context(opener(url, options, source))
            except av.HTTPUnauthorizedError:
                if not (digest := _digest_beyond_ffmpeg(url, source)):
                    raise
                container = stack.enter_context(_open_signed(split_login(url)[0], digest, options, source))
        except av.HTTPUnauthorizedError:
            why = "refuses the username or password" if any(split_login(url)[1:]) else "needs a login"
            raise login.LoginRefused(f"{name}: {why} (401 Unauthorized)") from None
        except av.HTTPForbiddenError:
            raise login.LoginRefused(
                f"{name}: forbids this login, or has locked it (403 Forbidden)"
            ) from None
        yield container


def _tls_options(source: SourceSettings) -> Options:
    """Always explicit, as FFmpeg's default has changed."""
    if not source.verifies:
        return {"tls_verify": "0"}
    _tls_context(source)
    return {"tls_verify": "1", "ca_file": _authorities(source)}


def _authorities(source: SourceSettings) -> str:
    """FFmpeg's wheels do not know the system's."""
    return str(source.ca_file or ssl.get_default_verify_paths().cafile or certifi.where())


def _tls_context(source: SourceSettings) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if not source.verifies:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        return context
    try:
        context.load_verify_locations(_authorities(source))
    except OSError as error:
        raise InputError(f"{_authorities(source)}: {error.strerror}; give a PEM certificate") from None
    return context


def _digest_beyond_ffmpeg(url: str, source: SourceSettings) -> login.Digest | None:
    """FFmpeg answers only the last challenge, and only if that is MD5. Otherwise it tries no password."""
    bare_url, username, password = split_login(url)
    if not (username or password):
        return None
    try:
        challenges = login.ask_for_challenges(bare_url, _tls_context(source), source.timeout_s)
    except OSError:
        return None
    if all(login.algorithm_of(challenge) == "MD5" for challenge in challenges[-1:]):
        return None
    digest = login.Digest(username or "", password or "")
    if not digest.take(challenges):
        kind = login.algorithm_of(challenges[-1])[:20]
        raise login.LoginRefused(
            f"{shown(url)}: asks for an unknown Digest, {kind}; set it to SHA-256 or MD5"
        )
    return digest


@contextlib.contextmanager
def _open_signed(
    url: str, digest: login.Digest, options: Options, source: SourceSettings
) -> Iterator[InputContainer]:
    if url.startswith("http"):
        # Naming a type keeps FFmpeg from sending a refused header again.
        signed = {"headers": digest.header("GET", login.target_of(url)), "auth_type": "basic"}
        with _open_http(url, options | signed, source) as body:
            yield body
        return
    with (
        relayed(login.connect(url, _tls_context(source), source.timeout_s), url, digest) as own_url,
        open_container(own_url, options | {"rtsp_transport": "tcp"}, timeout=source.timeout_s) as container,
    ):
        yield container


def _open_rtsp(url: str, options: Options, source: SourceSettings) -> InputContainer:
    def over(transport: str) -> InputContainer:
        return open_container(url, options | {"rtsp_transport": transport}, timeout=source.timeout_s)

    began_s = time.monotonic()
    try:
        return over(source.rtsp_transport or "tcp")
    except av.FFmpegError as error:
        # A camera without TCP says so, or answers as if it had been asked for UDP.
        declined = isinstance(error, av.InvalidDataError) or error.errno == errno.EPROTONOSUPPORT
        silent = time.monotonic() - began_s >= source.timeout_s
        if source.rtsp_transport or url.startswith("rtsps") or silent or not declined:
            raise
    return over("udp")


@contextlib.contextmanager
def _open_http(url: str, options: Options, source: SourceSettings) -> Iterator[InputContainer]:
    with open_container(url, options | RAW_OPTIONS, format="data", timeout=source.timeout_s) as raw:
        body = Download(raw)
        if streamed := body.is_motion_jpeg or body.is_one_stream:
            with open_container(body, options, format="mjpeg" if body.is_motion_jpeg else None) as container:
                yield container
        if body.failure and (streamed or not body.has_unread):
            raise body.failure
    if not streamed:
        with open_container(url, options, timeout=source.timeout_s) as container:
            yield container
