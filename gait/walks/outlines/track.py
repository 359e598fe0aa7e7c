"""Splits one track of outlines into straight walks, and reports each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gaitwatch.gait.camera import CameraSettings, Outline
from gaitwatch.gait.evidence import Direction, Evidence
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.outlines.history import OutlineHistory
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P
from gaitwatch.gait.walks.outlines.progress import BoxSummary, FootProgress
from gaitwatch.gait.walks.outlines.walk import OutlineWalk
from gaitwatch.gait.walks.track import Track


class OutlineTrack(Track):
    def __init__(
        self, number: int, walk_numbers: Iterator[int], settings: CameraSettings, floor: np.ndarray | None
    ) -> None:
        super().__init__(number, walk_numbers)
        self._settings, self._floor = settings, floor
        self._history = OutlineHistory(settings.mirrored)
        self._boxes: list[BoxSummary] = []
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
        if not self._boxes:
            self._boxes, self._free_s = [BoxSummary(time_s, box, box)], time_s
        for boxes in self._boxes:
            boxes.add(box, flag)
        if not flag:
            self._take_outline(time_s, box, outline)
        if self._walk is None or self._progress is None:
            return []
        if self._progress.has_ended(time_s):
            return self._finish_walk()
        if time_s < self._hop_s:
            return []
        self._hop_s = time_s + P.search_every_s
        slices = self._walk.advance(time_s)
        return [self._walk.news(slices, self.seen_s, self._floor, None)] if slices else []

    def close(self) -> list[Evidence]:
        """Someone who went far but never made a walk gets one record that says why."""
        reason = self.interruption
        news, boxes = self._finish_walk(reason), self._boxes[0]
        direction: Direction = "across" if self._is_crossing() else boxes.direction
        rejection = reasons.NOT_FRONTAL if direction == "across" else reason or boxes.rejection
        if self._reported or rejection is None or direction == "in_place":
            return news
        return self._undetermined(boxes, self.seen_s, direction, rejection)

    def _is_crossing(self) -> bool:
        boxes = self._boxes[0]
        duration_s = max(self.seen_s - boxes.start_s, 2 * P.min_walk_s)
        briskly = boxes.sideways > P.crossing_heights_per_s * duration_s
        return not self._reported and (boxes.direction == "across" or briskly)

    def _take_outline(self, time_s: float, box: list[int], outline: np.ndarray) -> None:
        sole, height = float(outline[Outline.SOLE_Y]), max(box[3] - box[1], 1)
        progress = self._progress = self._progress or FootProgress(sole, sole, time_s, time_s, height)
        resized = abs(height - progress.height) > P.glitch_heights * progress.height
        if resized and time_s - progress.seen_s < P.glitch_s:
            for boxes in self._boxes:
                boxes.glitches += 1
            return
        self._history.add(time_s, outline)
        stood_s = max(progress.mark_s, time_s - P.stall_s)
        progress.follow(time_s, sole, height)
        if progress.sign and self._walk is None:
            start_s = max(stood_s - P.walk_margin_s, self._free_s)
            number, toward = next(self._walk_numbers), progress.sign > 0
            self._walk = OutlineWalk(number, self.number, self._history, start_s, toward)
            self._boxes.append(BoxSummary(start_s, box, box))

    def _finish_walk(self, reason: str | None = None) -> list[Evidence]:
        walk, progress = self._walk, self._progress
        if walk is None or progress is None:
            return []
        self._walk, progress.sign, boxes = None, 0, self._boxes.pop()
        end_s = min(progress.mark_s + P.walk_margin_s, progress.seen_s)
        slices = [] if reason else walk.advance(end_s, last=True)
        if walk.slices:
            news = walk.news(slices, self.seen_s, self._floor, self._settings.frontal_model)
            self._free_s, self._reported = news.end_s, True
            if self.gap_s > walk.since_s - P.stall_s and walk.slices < P.min_slices_near_gap:
                return [replace(news, reason=reasons.FRAMES_DROPPED)]
            return [news]
        if not progress.went_far or self._is_crossing():
            return []  # from the side, the lower foot moves with the shadow; `close` tells of the crossing
        if boxes.direction == "across":
            return self._undetermined(boxes, progress.mark_s, "across", reasons.NOT_FRONTAL)
        rejection = walk.rejections.most_common(1)[0][0] if walk.rejections else reasons.TOO_FEW_STEPS
        if boxes.sideways > P.slant_heights_per_s * (progress.mark_s - boxes.start_s):
            rejection = reasons.NOT_FRONTAL
        reason = reason or boxes.rejection or rejection
        return self._undetermined(boxes, progress.mark_s, walk.direction, reason)

    def _undetermined(
        self, boxes: BoxSummary, end_s: float, direction: Direction, reason: str
    ) -> list[Evidence]:
        if not boxes.is_person or end_s - boxes.start_s < P.min_walk_s:
            return []
        self._reported = True
        return [self._unjudged(boxes.start_s, end_s, direction, reason)]
