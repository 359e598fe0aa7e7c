"""Splits one track of outlines into straight walks, and reports each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gaitwatch.gait.camera import CameraSettings, Outline
from gaitwatch.gait.evidence import Direction, Evidence
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.outlines.history import OutlineHistory
from gaitwatch.gait.walks.outlines.progress import STALL_S, BoxSummary, FootProgress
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
        self._history = OutlineHistory(settings.mirrored)
        self._summaries: list[BoxSummary] = []
        """Of the whole track, and of its present walk if there is one."""
        self._progress: FootProgress | None = None
        self._walk: OutlineWalk | None = None
        self._reported = False
        self._free_s = self._hop_s = -np.inf
        self.gap_s = -np.inf
        """When the stream last came back from a gap."""
        self.interruption: str | None = None
        """The reason, if it is the stream and not the person that ends the track."""

    def update(self, time_s: float, box: list[int], flag: int, outline: np.ndarray) -> list[Evidence]:
        self.seen_s = time_s
        if not self._summaries:
            self._summaries, self._free_s = [BoxSummary(time_s, box, box)], time_s
        for summary in self._summaries:
            summary.add(box, flag)
        if not flag:
            self._take_outline(time_s, box, outline)
        if self._walk is None or self._progress is None:
            return []
        if self._progress.has_ended(time_s):
            return self._finish_walk()
        if time_s < self._hop_s:
            return []
        self._hop_s = time_s + HOP_S
        slices = self._walk.advance(time_s)
        return [self._walk.news(slices, self.seen_s, self._homography)] if slices else []

    def close(self) -> list[Evidence]:
        """Someone who went far but never made a walk gets one record that says why."""
        reason = self.interruption
        news, summary = self._finish_walk(reason), self._summaries[0]
        direction: Direction = "across" if self._is_crossing() else summary.direction
        rejection = reasons.NOT_FRONTAL if direction == "across" else reason or summary.rejection
        if self._reported or rejection is None or direction == "in_place":
            return news
        return self._undetermined(summary, self.seen_s, direction, rejection)

    def _is_crossing(self) -> bool:
        summary = self._summaries[0]
        briskly = summary.sideways > CROSSING_PER_S * max(self.seen_s - summary.start_s, 2 * SHORTEST_WALK_S)
        return not self._reported and (summary.direction == "across" or briskly)

    def _take_outline(self, time_s: float, box: list[int], outline: np.ndarray) -> None:
        sole, height = float(outline[Outline.SOLE_Y]), max(box[3] - box[1], 1)
        progress = self._progress = self._progress or FootProgress(sole, sole, time_s, time_s, height)
        if time_s - progress.seen_s < GLITCH_S and abs(height - progress.height) > GLITCH * progress.height:
            for summary in self._summaries:
                summary.glitches += 1
            return
        self._history.add(time_s, outline)
        stood_s = max(progress.mark_s, time_s - STALL_S)
        progress.follow(time_s, sole, height)
        if progress.sign and self._walk is None:
            start_s = max(stood_s - MARGIN_S, self._free_s)
            self._walk = OutlineWalk(
                next(self._walk_numbers), self.number, self._history, start_s, toward=progress.sign > 0
            )
            self._summaries.append(BoxSummary(start_s, box, box))

    def _finish_walk(self, reason: str | None = None) -> list[Evidence]:
        walk, progress = self._walk, self._progress
        if walk is None or progress is None:
            return []
        self._walk, progress.sign, summary = None, 0, self._summaries.pop()
        slices = [] if reason else walk.advance(min(progress.mark_s + MARGIN_S, progress.seen_s), last=True)
        if walk.slices:
            news = walk.finish(slices, self.seen_s, self._homography, self._settings.frontal_model)
            self._free_s, self._reported = news.end_s, True
            if self.gap_s > walk.since_s - STALL_S and walk.slices < FEWEST_SLICES_AROUND_GAP:
                return [replace(news, reason=reasons.FRAMES_DROPPED)]
            return [news]
        if not progress.went_far or self._is_crossing():
            return []  # from the side, the lower foot moves with the shadow; `close` tells of the crossing
        if summary.direction == "across":
            return self._undetermined(summary, progress.mark_s, "across", reasons.NOT_FRONTAL)
        rejection = walk.rejections.most_common(1)[0][0] if walk.rejections else reasons.TOO_FEW_STEPS
        if summary.sideways > SLANTING_PER_S * (progress.mark_s - summary.start_s):
            rejection = reasons.NOT_FRONTAL
        return self._undetermined(
            summary, progress.mark_s, walk.direction, reason or summary.rejection or rejection
        )

    def _undetermined(
        self, summary: BoxSummary, end_s: float, direction: Direction, reason: str
    ) -> list[Evidence]:
        if not summary.is_person or end_s - summary.start_s < SHORTEST_WALK_S:
            return []
        self._reported = True
        return [self._unjudged(summary.start_s, end_s, direction, reason)]
