"""Network cameras that bend the standards, on loopback."""

import contextlib
import io
import re
import shutil
import socket
import ssl
import struct
import subprocess
import threading

import av
import numpy as np

from tests.harness.servers import needs


def certificate(folder, name="server", subject="IP:127.0.0.1"):
    """A self-signed certificate, and a server's context that presents it."""
    needs(shutil.which("openssl"), "openssl")
    public, key = folder / f"{name}.pem", folder / f"{name}.key"
    request = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name}".split()
    files = ["-addext", f"subjectAltName={subject}", "-keyout", key, "-out", public]
    subprocess.run([*request, *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(public, key)
    return public, context


def encoded(container_format, codec="libx264", frames=30, rate=25, pixel_format="yuv420p"):
    with av.open(data := io.BytesIO(), "w", container_format) as container:
        options = {"tune": "zerolatency"} if codec.startswith("libx26") else {}
        stream = container.add_stream(codec, rate, options | {"x265-params": "log-level=none"})
        stream.width, stream.height, stream.pix_fmt = 96, 64, pixel_format
        for number in range(frames):
            image = np.full((64, 96, 3), 40 + number, np.uint8)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, format="bgr24")))
        container.mux(stream.encode())
    return data.getvalue()


@contextlib.contextmanager
def serving(answer, tls=None):
    """Gives the port. `answer` has each connection in turn."""

    def work():
        while True:
            try:
                connection = server.accept()[0]
            except OSError:
                return
            with contextlib.suppress(OSError), connection:
                answer(tls.wrap_socket(connection, server_side=True) if tls else connection)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=work, daemon=True).start()
        yield server.getsockname()[1]
        with contextlib.suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)


def http(body, content_type=b"multipart/x-mixed-replace;boundary=frame"):
    def answer(connection):
        with connection:
            connection.recv(4096)
            head = b"HTTP/1.0 200 OK\r\nConnection: close\r\nContent-Type: %s\r\n\r\n" % content_type
            connection.sendall(head + body)

    return answer


def rtsp(title=b"door", tcp="works", ticks=3600, clock_s=None):
    """`tcp` may also be "refused", or "mistaken" for UDP. `ticks` is the step of its timestamps.

    `clock_s` is the Unix time of its first frame, which it then tells in a sender report, over TCP.
    """
    description = b"v=0\r\ns=%s\r\nc=IN IP4 127.0.0.1\r\nm=video 0 RTP/AVP 96\r\n" % title
    description += b"a=rtpmap:96 H264/90000\r\na=control:video\r\n"

    def packets():
        frame = 0
        for number, unit in enumerate(re.split(b"\0?\0\0\1", encoded("h264", frames=60))[1:]):
            is_picture = unit[0] & 31 in (1, 5)
            yield struct.pack("!BBHII", 128, 96 + 128 * is_picture, number, 1 + frame * ticks, 7) + unit
            frame += is_picture and unit[1] > 127

    def answer(connection):
        port = None
        with connection, socket.socket(type=socket.SOCK_DGRAM) as datagrams:
            while (request := connection.recv(4096)) and not request.startswith(b"TEARDOWN"):
                if not (number := re.search(rb"CSeq: \d+", request)):
                    continue
                status, headers, body = b"200 OK", b"", description * request.startswith(b"DESCRIBE")
                if udp := re.search(rb"client_port=(\d+)-\d+", request):
                    port, headers = int(udp[1]), b"Transport: RTP/AVP;unicast;%s\r\n" % udp[0]
                elif request.startswith(b"SETUP"):
                    status = b"461 Unsupported Transport" if tcp == "refused" else status
                    headers = b"Transport: RTP/AVP%s;unicast;interleaved=0-1\r\n" % (
                        b"/TCP" * (tcp == "works")
                    )
                head = b"RTSP/1.0 %s\r\n%s\r\nSession: 1\r\n%s" % (status, number[0], headers)
                connection.sendall(b"%sContent-Length: %d\r\n\r\n%s" % (head, len(body), body))
                if clock_s is not None and request.startswith(b"PLAY"):
                    ntp = round((clock_s + 2_208_988_800) * 2**32)
                    connection.sendall(b"$\1" + struct.pack("!HBBHIQIII", 28, 128, 200, 6, 7, ntp, 1, 0, 0))
                for packet in packets() if request.startswith(b"PLAY") else ():
                    if port:
                        datagrams.sendto(packet, ("127.0.0.1", port))
                    else:
                        connection.sendall(b"$\0" + struct.pack("!H", len(packet)) + packet)

    return answer
