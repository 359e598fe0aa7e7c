"""Splits one track into straight walks, by which way the feet move in the picture."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from gait.camera import CameraSettings, Flag, Outline
from gait.evidence import Direction, Evidence, Features
from gait.frontal import reasons, summary
from gait.frontal.trail import Trail
from gait.frontal.walk import Walk

HOP_S = 0.15
SOLE_MEMORY_S = 0.2
# In body heights:
SETTING_OFF = 0.05
HEADWAY = 0.012
TURNING_BACK = 0.1
SHORTEST_WALK = 0.3
"""A movement with no slice is worth a record if it goes this far."""
SHORTEST_CROSSING = 0.8
GLITCH = 0.13

GLITCH_S = 0.25
STALL_S = 2.0
LEAD_IN_S = 0.8
SHORTEST_WALK_S = 1.0
FLAG_REASONS = {int(Flag.CUT_OFF): reasons.CUT_OFF, int(Flag.OCCLUDED): reasons.OCCLUDED}


class Person:
    def __init__(
        self, track: int, settings: CameraSettings, homography: np.ndarray | None, numbers: Iterator[int]
    ) -> None:
        self._track, self._settings, self._homography, self._numbers = track, settings, homography, numbers
        self._trail = Trail(settings.mirrored)
        self._walk: Walk | None = None
        self._number: int | None = None
        self._reported = False
        self._first: tuple[float, list[int]] | None = None
        self._frames = self._upright_frames = 0
        self._flagged: Counter[str] = Counter()
        self._sole: float | None = None
        self._mark = self._mark_s = self._origin = self._height = self._clear_s = self._hop_s = 0.0
        self._free_s = -np.inf
        self.seen_s = 0.0

    def see(self, time_s: float, box: list[int], flag: int, outline: np.ndarray) -> list[Evidence]:
        self._first = self._first or (time_s, box)
        self.seen_s, self._box = time_s, box
        self._frames += 1
        self._upright_frames += box[3] - box[1] > 1.3 * (box[2] - box[0])
        if flag:
            self._flagged[FLAG_REASONS[flag]] += 1
        elif not self._is_glitch(time_s, box[3] - box[1]):
            self._trail.add(time_s, outline)
            self._follow_feet(time_s, float(outline[Outline.SOLE_Y]), box[3] - box[1])
        walk = self._walk
        if walk is None:
            return []
        assert self._sole is not None
        gone_back = (self._mark - self._sole) * (1 if walk.toward else -1) / self._height
        if gone_back > TURNING_BACK or time_s - self._mark_s > STALL_S:
            return self._finish_walk()
        if time_s < self._hop_s:
            return []
        self._hop_s = time_s + HOP_S
        slices = walk.advance(time_s)
        return [self._news(walk, slices)] if slices else []

    def leave(self, reason: str | None = None) -> list[Evidence]:
        """The last news. Someone who went far but never made a walk gets one record that says why."""
        news = self._finish_walk(reason)
        if self._reported or self._first is None or self._upright_frames < self._frames / 3:
            return news
        (start_s, first), last = self._first, self._box
        size = max(first[3] - first[1], last[3] - last[1])
        sideways = abs(last[0] + last[2] - first[0] - first[2]) / 2 / size
        nearer = (last[3] - first[3] + 2 * (last[2] - last[0] - first[2] + first[0])) / size
        direction: Direction = "toward" if nearer > 0 else "away"
        trouble = self._commonest_flag()
        if sideways > max(SHORTEST_CROSSING, abs(nearer)):
            direction, trouble = "across", reasons.NOT_FRONTAL
        elif abs(nearer) < SHORTEST_WALK:
            trouble = None
        if trouble is None or self.seen_s - start_s < SHORTEST_WALK_S:
            return []
        number, why = next(self._numbers), reason or trouble
        return [Evidence("camera", number, self._track, start_s, self.seen_s, direction, {}, [], True, why)]

    def _is_glitch(self, time_s: float, height: float) -> bool:
        """Nobody changes height at once: for a moment, a piece of them has been lost or gained."""
        return time_s - self._clear_s < GLITCH_S and abs(height - self._height) > GLITCH * self._height > 0

    def _follow_feet(self, time_s: float, sole: float, height: float) -> None:
        """`_mark` is the farthest that the feet have got in a walk, or else where they last stood."""
        if self._sole is None:
            self._sole, self._mark, self._mark_s = sole, sole, time_s
        self._sole += (sole - self._sole) * min((time_s - self._clear_s) / SOLE_MEMORY_S, 1)
        self._clear_s, self._height = time_s, height
        moved = (self._sole - self._mark) / height
        if self._walk is not None:
            if (moved if self._walk.toward else -moved) > HEADWAY:
                self._mark, self._mark_s = self._sole, time_s
        elif abs(moved) > SETTING_OFF:
            start_s = max(self._mark_s, time_s - STALL_S) - LEAD_IN_S
            self._walk = Walk(self._trail, max(start_s, self._free_s), toward=moved > 0)
            self._origin, self._mark, self._mark_s = self._mark, self._sole, time_s
            self._flagged.clear()
            self._frames = self._upright_frames = 0

    def _finish_walk(self, reason: str | None = None) -> list[Evidence]:
        walk, self._walk = self._walk, None
        if walk is None:
            return []
        end_s = min(self._mark_s + LEAD_IN_S, self._clear_s)
        slices = [] if reason else walk.advance(end_s, last=True)
        news = []
        if walk.judged:
            news = [self._news(walk, slices, finished=True)]
            self._free_s = summary.span_s(walk)[1]
        elif (
            abs(self._mark - self._origin) > SHORTEST_WALK * self._height
            and self._upright_frames > self._frames / 3
        ):
            news = self._undetermined(walk, reason)
        self._reported |= bool(news)
        self._number = None
        return news

    def _undetermined(self, walk: Walk, reason: str | None) -> list[Evidence]:
        assert self._first is not None
        start_s = max(walk.start_s, self._first[0])
        if self._mark_s - start_s < SHORTEST_WALK_S:
            return []
        trouble = walk.troubles.most_common(1)[0][0] if walk.troubles else reasons.TOO_FEW_STEPS
        why = reason or self._commonest_flag() or trouble
        direction: Direction = "toward" if walk.toward else "away"
        number, measures = next(self._numbers), summary.measure(walk, None)
        return [
            Evidence("camera", number, self._track, start_s, self._mark_s, direction, measures, [], True, why)
        ]

    def _commonest_flag(self) -> str | None:
        return self._flagged.most_common(1)[0][0] if self._flagged.total() > self._frames / 4 else None

    def _news(self, walk: Walk, slices: list[Features], finished: bool = False) -> Evidence:
        if self._number is None:
            self._number = next(self._numbers)
        start_s, end_s = summary.span_s(walk)
        signals, fitted = summary.curves(walk, self._settings) if finished else ({}, {})
        return Evidence(
            "camera",
            self._number,
            self._track,
            start_s,
            min(end_s, self.seen_s),
            "toward" if walk.toward else "away",
            summary.measure(walk, self._homography) | fitted,
            slices,
            finished,
            signals=signals,
            strides_s=summary.strides_s(walk) if finished else [],
        )
