import contextlib
import socket
import threading

import cv2
import numpy as np
import pytest

from nodes.acquire.network import read_network
from nodes.settings import SourceSettings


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
            pictures.extend(read_network(SourceSettings(name="door", url=url, timeout_s=2)))
        over.set()
    assert len(pictures) >= 39 and (np.diff([picture.time_s for picture in pictures]) > 0).all()
    assert "hunter2" not in str(failure.value)
