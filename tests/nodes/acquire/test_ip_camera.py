import contextlib
import itertools
import socket
import threading

import cv2
import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.settings import SourceSettings
from tests.harness.cameras import certificate, encoded, http, rtsp, serving

JPEG = cv2.imencode(".jpg", np.full((64, 96, 3), 90, np.uint8))[1].tobytes()
TYPE, LENGTH = b"Content-Type: image/jpeg\r\n", b"Content-Length: %d\r\n" % len(JPEG)
PARTS = {
    "proper": b"--frame\r\n" + TYPE + LENGTH + b"\r\n" + JPEG + b"\r\n",
    "boundary last": TYPE + LENGTH + b"\r\n" + JPEG + b"\r\n--frame\r\n",
    "no dashes": b"frame\r\n" + TYPE + b"\r\n" + JPEG + b"\r\n",
    "no line end": b"--frame" + TYPE + LENGTH + b"\r\n" + JPEG,
    "no headers": b"--frame\r\n\r\n" + JPEG + b"\r\n",
    "bare line feeds": b"--frame\nContent-type: image/jpg\n\n" + JPEG + b"\n\n",
    "wrong length": b"--frame\r\n" + TYPE + b"Content-Length: 100\r\n\r\n" + JPEG + b"\r\n",
    "padded": b"--frame\r\n" + TYPE + LENGTH + b"\r\n" + JPEG + bytes(50) + b"\r\n",
    "no multipart": JPEG,
}


def first(count, url, **settings):
    with contextlib.closing(
        read_source(SourceSettings(name="door", url=url, doze=False, **settings))
    ) as pictures:
        return list(itertools.islice(pictures, count))


def test_motion_jpeg_is_read_until_the_camera_freezes_with_its_socket_open():
    jpeg = cv2.imencode(".jpg", np.full((240, 320, 3), 90, np.uint8))[1].tobytes()
    part = b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n" % (len(jpeg), jpeg)
    over = threading.Event()

    def camera():
        with server.accept()[0] as connection, contextlib.suppress(OSError):
            connection.recv(4096)
            connection.sendall(
                b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=frame\r\n\r\n"
            )
            connection.sendall(40 * part)
            over.wait()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=camera, daemon=True).start()
        url, pictures = f"http://127.0.0.1:{server.getsockname()[1]}/video?password=hunter2", []
        with pytest.raises(ConnectionError) as failure:
            pictures.extend(read_source(SourceSettings(name="door", url=url, timeout_s=2, doze=False)))
        over.set()
    assert len(pictures) >= 39 and (np.diff([picture.time_s for picture in pictures]) > 0).all()
    assert "hunter2" not in str(failure.value)


@pytest.mark.parametrize("fault", PARTS)
def test_motion_jpeg_is_read_however_its_parts_are_framed(fault):
    with serving(http(30 * PARTS[fault])) as port:
        pictures = first(30, f"http://127.0.0.1:{port}/")
    assert {picture.full_size for picture in pictures} == {(96, 64)}
    assert [picture.planes()[0].mean() for picture in pictures] == pytest.approx(
        [16 + 90 * 219 / 255] * 30, abs=1
    )


@pytest.mark.parametrize(
    ("container", "period_s"), [("h264", 0.2), ("mpegts", 0.04), ("flv", 0.04), ("matroska", 0.04)]
)
def test_fps_times_only_a_stream_that_has_no_clock(container, period_s):
    with serving(http(encoded(container), b"application/octet-stream")) as port:
        pictures = first(25, f"http://127.0.0.1:{port}/", fps=5)
    assert np.diff([picture.time_s for picture in pictures]) == pytest.approx([period_s] * 24)


def test_a_playlist_is_followed():
    def answer(connection):
        playlist = b"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:1.2,\na.ts\n#EXT-X-ENDLIST\n"
        http(encoded("mpegts") if b"a.ts" in connection.recv(99, socket.MSG_PEEK) else playlist)(connection)

    with serving(answer) as port:
        assert first(25, f"http://127.0.0.1:{port}/live.m3u8")[-1].time_s == pytest.approx(24 * 0.04)


@pytest.mark.parametrize(
    "quirk", [{"title": "Entrée".encode("latin-1")}, {"tcp": "refused"}, {"tcp": "mistaken"}], ids=str
)
def test_loose_rtsp_is_read(quirk):
    with serving(rtsp(**quirk)) as port:
        pictures = first(30, f"rtsp://127.0.0.1:{port}/")
    assert np.diff([picture.time_s for picture in pictures[2:]]) == pytest.approx([0.04] * 27)


def test_a_transport_that_was_chosen_is_kept_to():
    with serving(rtsp(tcp="refused")) as port, pytest.raises(ConnectionError, match="not supported"):
        first(1, f"rtsp://127.0.0.1:{port}/", rtsp_transport="tcp")


def test_a_camera_whose_clock_stands_still_is_reported(caplog):
    with serving(rtsp(ticks=0)) as port:
        first(30, f"rtsp://127.0.0.1:{port}/")
    assert caplog.text.count("timed as they arrive") == 1


@pytest.mark.parametrize("scheme", ["https", "rtsps"])
def test_a_certificate_is_checked_only_when_asked(tmp_path, scheme):
    own, context = certificate(tmp_path)
    other, misnamed = certificate(tmp_path, "other", "DNS:camera.example")
    answer = http(30 * PARTS["proper"]) if scheme == "https" else rtsp()
    with serving(answer, context) as port, serving(answer, misnamed) as misnamed_port:
        url = f"{scheme}://127.0.0.1:{port}/"
        assert len(first(5, url)) == len(first(5, url, ca_file=own)) == 5
        for address, settings in (
            (url, {"tls_verify": True}),
            (url, {"ca_file": other}),
            (f"{scheme}://127.0.0.1:{misnamed_port}/", {"ca_file": other}),
        ):
            with pytest.raises(ConnectionError, match="certificate"):
                first(1, address, **settings)
        with pytest.raises(InputError, match=r"absent\.pem"):
            first(1, url, ca_file=tmp_path / "absent.pem")
