"""How often a stream offers a whole picture, at which decoding can start afresh."""

import math

import av
from av.video.frame import PictureType

NEAR_S = 4.0  # the longest interval at which skipping to the next key frame costs no more than one walk


def is_whole(frame: av.VideoFrame) -> bool:
    return frame.pict_type == PictureType.I


class KeyFrames:
    def __init__(self) -> None:
        self.interval_s: float | None = None
        """Between the last two."""
        self.refreshing = False
        """The stream uses intra refresh: a packet that is marked as a key frame only begins a picture."""
        self._from_s = self._now_s = math.nan
        self._seen = False
        self._key_pts: int | None = None

    def see_packet(self, packet: av.Packet, stamp_s: float) -> None:
        if math.isnan(stamp_s):
            return
        self._now_s = stamp_s
        if packet.is_keyframe:
            if self._seen:
                self.interval_s = stamp_s - self._from_s if stamp_s > self._from_s else None
            self._seen, self._key_pts = True, packet.pts
        if packet.is_keyframe or math.isnan(self._from_s):
            self._from_s = stamp_s

    def see_frame(self, frame: av.VideoFrame) -> None:
        if frame.pts == self._key_pts is not None:
            self.refreshing = not is_whole(frame)

    @property
    def since_s(self) -> float:
        """Since the last, or since the stream was joined."""
        return 0.0 if math.isnan(self._now_s) else self._now_s - self._from_s

    @property
    def are_far(self) -> bool:
        """Known to be so."""
        return self.refreshing or max(self.interval_s or 0, self.since_s) > NEAR_S

    def are_within(self, span_s: float) -> bool:
        return (
            self.interval_s is not None
            and max(self.interval_s, self.since_s) <= span_s
            and not self.refreshing
        )
