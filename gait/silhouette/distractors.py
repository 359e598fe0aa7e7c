"""Distractors, as tracking benchmarks call them: people on a screen, and reflections. They are not judged."""

import numpy as np

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.silhouette.boxes import Box, distance, height, union
from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P
from gaitwatch.gait.silhouette.reflections import Colours, Reflections
from gaitwatch.gait.silhouette.screens import find_screens
from gaitwatch.gait.silhouette.tracker import BlobTrack


class Distractors:
    def __init__(self, settings: CameraSettings) -> None:
        self._settings = settings
        self._reflections = Reflections()
        self._screens: list[Box] = []
        self._looked_s = -np.inf
        self._hidden: list[Box] = []
        self._real: list[Box] = []
        self._rows = 1
        self.kinds: dict[int, str] = {}
        """For each track that is one, "screen" or "reflection"."""

    def update(
        self,
        time_s: float,
        tracks: list[BlobTrack],
        outlines: dict[int, np.ndarray],
        colours: Colours,
        bg: np.ndarray,
    ) -> None:
        self._rows = bg.shape[1]
        if self._settings.ignore_screens and tracks and abs(time_s - self._looked_s) > P.screen_search_s:
            self._looked_s, self._screens = time_s, find_screens(np.clip(bg[0], 0, 255).astype(np.uint8))
        if self._settings.ignore_reflections:
            self._reflections.update(time_s, {track.id for track in tracks}, outlines, colours)
        self.kinds, self._hidden, self._real = {}, [], []
        for track in tracks:
            # Someone who has ever stood outside it is only passing in front.
            shown = [s for s in self._screens if _contains(s, track.box) and _contains(s, track.ground)]
            if shown or track.id in self._reflections.of:
                self.kinds[track.id] = "screen" if shown else "reflection"
                self._hidden += shown or [_with_margin(track.box)]
            else:
                self._real.append(track.box)

    def hide(self, yuv: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """A picture of any size with them greyed out, so that pose finds nobody there. Clears `mask` too."""
        if not self._hidden:
            return yuv
        hidden = yuv.copy()
        planes = zip(Picture(0, hidden).planes(), Picture(0, yuv).planes(), strict=True)
        for (plane, original), blank in zip([*planes, (mask, mask.copy())], (128, 128, 128, 0), strict=True):
            for box in self._hidden:
                plane[self._window(box, plane)] = blank
            for box in self._real:
                plane[self._window(box, plane)] = original[self._window(box, plane)]
        return hidden

    def _window(self, box: Box, plane: np.ndarray) -> tuple[slice, slice]:
        left, top, right, bottom = (max(round(edge * len(plane) / self._rows), 0) for edge in box)
        return slice(top, bottom), slice(left, right)


def _contains(screen: Box, box: Box) -> bool:
    return distance(union(screen, box), screen) <= P.screen_margin_cells


def _with_margin(box: Box) -> Box:
    margin = P.reflection_margin_heights * height(box)
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin
