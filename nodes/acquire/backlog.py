"""How far a reader is behind its camera.

The lag hides in TCP's buffers, so it is read from how late packets are against their timestamps.
"""

import math

JITTER_S = 1.0
MAX_BACKLOG_S = 1.5
MAX_BACKLOG_FAR_KEYS_S = 10.0
"""Where the next key frame may be far off, decoding a backlog loses less than skipping it."""
_CLOCK_DRIFT = 1e-3


class Backlog:
    def __init__(self) -> None:
        self._on_time_s = self._caught_up_s = math.inf
        self._stamp_s = self._step_s = self._offset_s = math.nan
        self._skipping_from: tuple[float, float] | None = None

    def add(self, stamp_s: float, now_s: float, waited_s: float) -> None:
        """A packet has been read, after waiting so long for it."""
        self._step_s, self._stamp_s = stamp_s - self._stamp_s, stamp_s
        self._offset_s = now_s - stamp_s
        if not 0 < self._step_s < JITTER_S:  # the camera's clock was set
            self._on_time_s = self._offset_s
        self._on_time_s = min(self._offset_s, self._on_time_s + _CLOCK_DRIFT * abs(self._step_s))
        was_queued = waited_s < self._step_s / 2
        self._caught_up_s = min(self._offset_s, self._caught_up_s) if was_queued else self._offset_s

    def arrival_s(self, stamp_s: float) -> float:
        """When a packet came to this machine, though it may have been read later."""
        return stamp_s + self._caught_up_s

    def holds_more(self) -> bool:
        """Whether the next packet is there already, so that reading it first delays nothing."""
        return self._offset_s - self._caught_up_s > self._step_s > 0

    def skips(self, key_frame: bool, keys_are_near: bool = True) -> bool:
        """Whether to pass over this packet: once far behind, all go up to the next key frame."""
        if self._skipping_from is None:
            late = self._offset_s - self._on_time_s > MAX_BACKLOG_S
            # With far key frames, only a lag of the reader's own making counts, and not the network's.
            if late and (keys_are_near or self._offset_s - self._caught_up_s > MAX_BACKLOG_FAR_KEYS_S):
                self._skipping_from = (self._stamp_s, self._offset_s)
        elif key_frame:
            from_stamp_s, from_offset_s = self._skipping_from
            gained_s, skipped_s = from_offset_s - self._offset_s, self._stamp_s - from_stamp_s
            if gained_s < 0.1 * skipped_s:  # the camera itself is late
                self._on_time_s = self._offset_s
            self._skipping_from = None
        return self._skipping_from is not None
