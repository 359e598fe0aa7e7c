"""A camera's own time of day. FFmpeg works it out for each packet from RTCP sender reports (RFC 3550)."""

import logging
import struct

import av

log = logging.getLogger(__name__)

_EARLIEST_S = 946_684_800
"""The year 2000. A camera that reports less is counting from when it was switched on."""
_PATIENCE_S = 30.0  # reports are due about every five seconds


class CameraClock:
    def __init__(self, name: str) -> None:
        self._name = name
        self._offset_s: float | None = None
        self._warned = False

    def see(self, packet: av.Packet) -> None:
        if packet.pts is not None and packet.time_base and packet.has_sidedata("prft"):
            (microseconds,) = struct.unpack_from("=q", bytes(packet.get_sidedata("prft")))
            if microseconds / 1e6 >= _EARLIEST_S:
                self._offset_s = microseconds / 1e6 - float(packet.pts * packet.time_base)

    def epoch_s(self, stamp_s: float | None, time_s: float) -> float | None:
        """The camera's Unix time at the source's time 0, given one frame's stamp and its time."""
        if self._offset_s is not None and stamp_s is not None:
            return self._offset_s + stamp_s - time_s
        if time_s > _PATIENCE_S and not self._warned:
            self._warned = True
            log.warning("%s: its stream gives no time of day, so walks are on the site's clock", self._name)
        return None
