"""Splits one track of outlines into straight walks, and reports each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gaitwatch.gait.camera import CameraSettings, Outline
from gaitwatch.gait.evidence import Direction, Evidence
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.outlines.course import STALL_S, Headway, Tally
from gaitwatch.gait.walks.outlines.trail import Trail
from gaitwatch.gait.walks.outlines.walk import OutlineWalk
from gaitwatch.gait.walks.track import Track

HOP_S = 0.15
MARGIN_S = 0.8
"""A walk's steps begin before its lower foot moves, and go on after."""
SHORTEST_WALK_S = 1.0
SLANTING_PER_S = 0.08
"""Body heights across the picture. Seen at a slant, the feet give no steady steps."""
CROSSING_PER_S = 0.25
GLITCH = 0.13
GLITCH_S = 0.25
"""A change in height by more than `GLITCH` is a flaw in the mask, unless it lasts this long."""
FEWEST_SLICES_AROUND_GAP = 4
"""A gap in the stream may leave only a walk's first or last steps, which are uneven in anyone."""


class OutlineTrack(Track):
    def __init__(
        self,
        number: int,
        walk_numbers: Iterator[int],
        settings: CameraSettings,
        homography: np.ndarray | None,
    ) -> None:
        super().__init__(number, walk_numbers)
        self._settings, self._homography = settings, homography
        self._trail = Trail(settings.mirrored)
        self._tallies: list[Tally] = []
        """Of the whole track, and of its present walk if there is one."""
        self._headway: Headway | None = None
        self._walk: OutlineWalk | None = None
        self._reported = False
        self._free_s = self._hop_s = -np.inf
        self.gap_s = -np.inf
        """When the stream last came back from a gap."""
        self.interruption: str | None = None
        """The reason, if it is the stream and not the person that ends the track."""

    def see(self, time_s: float, box: list[int], flag: int, outline: np.ndarray) -> list[Evidence]:
        self.seen_s = time_s
        if not self._tallies:
            self._tallies, self._free_s = [Tally(time_s, box, box)], time_s
        for tally in self._tallies:
            tally.add(box, flag)
        if not flag:
            self._take_outline(time_s, box, outline)
        if self._walk is None or self._headway is None:
            return []
        if self._headway.has_ended(time_s):
            return self._finish_walk()
        if time_s < self._hop_s:
            return []
        self._hop_s = time_s + HOP_S
        slices = self._walk.advance(time_s)
        return [self._walk.news(slices, self.seen_s, self._homography)] if slices else []

    def leave(self) -> list[Evidence]:
        """Someone who went far but never made a walk gets one record that says why."""
        reason = self.interruption
        news, tally = self._finish_walk(reason), self._tallies[0]
        direction: Direction = "across" if self._is_crossing() else tally.direction
        trouble = reasons.NOT_FRONTAL if direction == "across" else reason or tally.trouble
        if self._reported or trouble is None or direction == "in_place":
            return news
        return self._undetermined(tally, self.seen_s, direction, trouble)

    def _is_crossing(self) -> bool:
        tally = self._tallies[0]
        briskly = tally.sideways > CROSSING_PER_S * max(self.seen_s - tally.start_s, 2 * SHORTEST_WALK_S)
        return not self._reported and (tally.direction == "across" or briskly)

    def _take_outline(self, time_s: float, box: list[int], outline: np.ndarray) -> None:
        sole, height = float(outline[Outline.SOLE_Y]), max(box[3] - box[1], 1)
        headway = self._headway = self._headway or Headway(sole, sole, time_s, time_s, height)
        if time_s - headway.seen_s < GLITCH_S and abs(height - headway.height) > GLITCH * headway.height:
            for tally in self._tallies:
                tally.glitches += 1
            return
        self._trail.add(time_s, outline)
        stood_s = max(headway.mark_s, time_s - STALL_S)
        headway.follow(time_s, sole, height)
        if headway.sign and self._walk is None:
            start_s = max(stood_s - MARGIN_S, self._free_s)
            self._walk = OutlineWalk(
                next(self._walk_numbers), self.number, self._trail, start_s, toward=headway.sign > 0
            )
            self._tallies.append(Tally(start_s, box, box))

    def _finish_walk(self, reason: str | None = None) -> list[Evidence]:
        walk, headway = self._walk, self._headway
        if walk is None or headway is None:
            return []
        self._walk, headway.sign, tally = None, 0, self._tallies.pop()
        slices = [] if reason else walk.advance(min(headway.mark_s + MARGIN_S, headway.seen_s), last=True)
        if walk.slices:
            news = walk.finish(slices, self.seen_s, self._homography, self._settings.frontal_model)
            self._free_s, self._reported = news.end_s, True
            if self.gap_s > walk.since_s - STALL_S and walk.slices < FEWEST_SLICES_AROUND_GAP:
                return [replace(news, reason=reasons.FRAMES_DROPPED)]
            return [news]
        if not headway.went_far or self._is_crossing():
            return []  # from the side, the lower foot moves with the shadow; `leave` tells of the crossing
        if tally.direction == "across":
            return self._undetermined(tally, headway.mark_s, "across", reasons.NOT_FRONTAL)
        trouble = walk.troubles.most_common(1)[0][0] if walk.troubles else reasons.TOO_FEW_STEPS
        if tally.sideways > SLANTING_PER_S * (headway.mark_s - tally.start_s):
            trouble = reasons.NOT_FRONTAL
        return self._undetermined(tally, headway.mark_s, walk.direction, reason or tally.trouble or trouble)

    def _undetermined(self, tally: Tally, end_s: float, direction: Direction, reason: str) -> list[Evidence]:
        if not tally.is_person or end_s - tally.start_s < SHORTEST_WALK_S:
            return []
        self._reported = True
        return [self._unjudged(tally.start_s, end_s, direction, reason)]
