"""The body of an HTTP answer as a file, so that its start can be looked at before a demuxer is chosen.

FFmpeg still speaks the HTTP: it knows Digest logins, and bears with what small cameras send.
"""

import av
from av.container import InputContainer

from gaitwatch.nodes.acquire.containers import HEAD_BYTES, is_motion_jpeg

RAW_OPTIONS = {"raw_packet_size": "65536", "probesize": "32"}
_MPEG_TS, _FLV, _MATROSKA, _ANNEX_B = b"\x47", b"FLV", b"\x1a\x45\xdf\xa3", (b"\0\0\1", b"\0\0\0\1")


class Download:
    """Of a container that was opened with the format `data`."""

    def __init__(self, raw: InputContainer) -> None:
        self.failure: av.FFmpegError | None = None
        self._packets = raw.demux()
        self._unread = b""
        while len(self._unread) < HEAD_BYTES and not self.is_motion_jpeg and (more := self._next()):
            self._unread += more

    @property
    def has_unread(self) -> bool:
        return bool(self._unread)

    @property
    def is_motion_jpeg(self) -> bool:
        return is_motion_jpeg(self._unread)

    @property
    def is_one_stream(self) -> bool:
        """Anything else may be a playlist, or have its index at its end; those need the address."""
        head = self._unread
        fragmented_mp4 = head[4:8] == b"ftyp" and b"mvex" in head
        return fragmented_mp4 or head.startswith((_MPEG_TS, _FLV, _MATROSKA, *_ANNEX_B, b"--"))

    def read(self, size: int) -> bytes:
        """What has come, without waiting for all of `size`."""
        data = self._unread or self._next()
        self._unread = data[size:]
        return data[:size]

    def _next(self) -> bytes:
        try:
            return bytes(next(self._packets, b""))
        except av.FFmpegError as error:  # raised here, it would pass through FFmpeg's own frames
            self.failure = error
            return b""
