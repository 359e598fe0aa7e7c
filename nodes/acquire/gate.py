"""Decides which packets are decoded, and which frames go on: all while anything moves, and few otherwise.

A still source dozes. One frame a second goes on, to keep the background true, and four are looked at.
If its key frames are close together, only those are decoded and the packets between are held. When one
shows a change, the held packets are decoded after all, so the walk is there from its first step.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import av

from gaitwatch.nodes.acquire.decoding import Decoder, turns
from gaitwatch.nodes.acquire.key_frames import KeyFrames, is_whole
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.stillness import Stillness
from gaitwatch.nodes.contract.readings import Decoded, Held, Idle, Skipped
from gaitwatch.nodes.contract.settings import SourceSettings

DOZE_AFTER_S = 2.5
_LOOK_EVERY_S = 0.24  # between checks for movement
_SEND_EVERY_S = 0.9  # between the frames that a dozing source sends on
LONGEST_HOLD_S = 2.1  # nobody who could be judged comes and goes between two key frames that are this close
_MOST_HELD = 256

Outcome = Decoded | Held | Idle | Skipped


class Gate:
    """`stamped` says that packets carry their time. Without it, none is held or passed over."""

    def __init__(self, decoder: Decoder, source: SourceSettings, pace: Pace, stamped: bool) -> None:
        self._decoder, self._slot = decoder, pace.slot
        self._keys = pace.keys = KeyFrames()
        self.stamped = stamped
        self._stillness = Stillness(source) if source.doze else None
        self._held: list[av.Packet] = []
        """The key frame that was last decoded, and the packets since."""
        self._dozing = self._benched = False
        self._moved_s = self._looked_s = self._sent_s = -math.inf
        self._slot.claim()

    def take(self, packets: Iterable[av.Packet]) -> list[Outcome]:
        outcomes: list[Outcome] = []
        with turns:
            for packet in packets:
                if self.stamped:
                    self._keys.see_packet(packet, self._decoder.stamp_s(packet))
                outcomes += self._hold(packet) if self._held else self._decode(packet, may_hold=True)
        return outcomes

    def skip(self, packet: av.Packet) -> list[Outcome]:
        """The reader is so late that it passes over a packet. Those that are held go with it."""
        self._keys.see_packet(packet, self._decoder.stamp_s(packet))
        held, self._held = self._held, []
        return [Skipped()] * max(len(held), 1)

    def _hold(self, packet: av.Packet) -> list[Outcome]:
        key, count = self._held[0], len(self._held) - 1
        span_s = self._decoder.stamp_s(packet) - self._decoder.stamp_s(key)
        if 0 < span_s <= LONGEST_HOLD_S and count < _MOST_HELD and not packet.is_corrupt:
            if not packet.is_keyframe or span_s < _SEND_EVERY_S:
                self._held.append(packet)
                return [Held()]
            if picture := self._if_still(packet):
                self._held, self._looked_s, self._sent_s = [packet], picture.time_s, picture.time_s
                return [*[Idle()] * count, picture]
            self._decoder.start_at(key)
        since, self._held = self._held[1:], []
        return [outcome for each in (*since, packet) for outcome in self._decode(each, may_hold=False)]

    def _if_still(self, key: av.Packet) -> Decoded | None:
        assert self._stillness
        for frame in self._decoder.start_at(key):
            picture = self._decoder.picture(frame, math.nan)
            if is_whole(frame) and not self._stillness.is_broken_by(picture, keep=False):
                return replace(picture, time_s=self._decoder.place(frame.time))
        return None

    def _decode(self, packet: av.Packet, may_hold: bool) -> list[Outcome]:
        granted = self._dozing or self._slot.granted or not self.stamped
        if not granted or (self._benched and not packet.is_keyframe):
            self._benched = True
            time_s = self._decoder.place(self._decoder.stamp_s(packet)) if packet.is_keyframe else None
            return [Skipped(time_s)] if packet.size else []
        frames = self._decoder.start_at(packet) if self._benched else self._decoder.frames(packet)
        outcomes: list[Outcome] = [self._pass_on(frame) for frame in frames]
        stands_alone = packet.is_keyframe and [frame.pts for frame in frames] == [packet.pts]
        if (
            may_hold
            and self._dozing
            and self.stamped
            and stands_alone
            and self._keys.are_within(LONGEST_HOLD_S)
        ):
            self._held = [packet]
        return outcomes

    def _pass_on(self, frame: av.VideoFrame) -> Decoded | Idle:
        self._keys.see_frame(frame)
        time_s = self._decoder.place(frame.time)
        if self._benched:
            self._benched, self._moved_s = False, time_s
        looks = time_s - self._looked_s >= _LOOK_EVERY_S
        if self._dozing and not looks:
            return Idle()
        picture = self._decoder.picture(frame, time_s)
        if looks and self._stillness:
            self._looked_s = time_s
            if self._stillness.is_broken_by(picture):
                self._moved_s = time_s
            self._doze(time_s - self._moved_s > DOZE_AFTER_S)
        if self._dozing and time_s - self._sent_s < _SEND_EVERY_S:
            return Idle()
        self._sent_s = time_s
        return picture

    def _doze(self, dozing: bool) -> None:
        if dozing and not self._dozing:
            self._slot.release()
        elif self._dozing and not dozing:
            self._slot.claim()
        self._dozing = dozing
