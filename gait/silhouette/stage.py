"""The silhouette stage for one camera: foreground, clean-up, blobs, tracks, outlines."""

import cv2
import numpy as np

from gaitwatch.gait.camera import WATCHING, CameraSettings, Flag, Outline, Scene
from gaitwatch.gait.samples import DepthMap, Picture
from gaitwatch.gait.silhouette.background import ColourBackground
from gaitwatch.gait.silhouette.blobs import find_blobs, paint
from gaitwatch.gait.silhouette.depth import DepthBackground
from gaitwatch.gait.silhouette.difference import FrameDifference
from gaitwatch.gait.silhouette.distractors import Distractors
from gaitwatch.gait.silhouette.grid import Grid
from gaitwatch.gait.silhouette.morphology import clean_mask
from gaitwatch.gait.silhouette.outline import measure_outline
from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P
from gaitwatch.gait.silhouette.tracker import SHARED, BlobTrack, Tracker

COLOUR_BANDS = 10  # from head to foot, in which a reflection is compared with its owner


class Silhouettes:
    def __init__(self, settings: CameraSettings) -> None:
        self._settings = settings
        self._tracker = Tracker()
        self._format: tuple[type, int, int] | None = None
        self._time_s = 0.0

    def push(self, sample: Picture | DepthMap) -> Scene:
        self._adapt_to(sample)
        time_s, elapsed_s = sample.time_s, max(sample.time_s - self._time_s, 0.0)
        self._time_s = time_s
        frame = self._grid.cells(sample)
        state = self._foreground.state
        mask = self._clean(self._foreground.segment(frame, elapsed_s, self._frozen))
        if state == WATCHING != self._foreground.state:
            self._tracker.tracks.clear()
        least_area = max(4, round(P.min_blob_share * mask.size))
        self._runs, blobs = find_blobs(mask, least_area)
        model = self._foreground
        if isinstance(model, ColourBackground) and model.add_hidden_parts(frame, self._runs, blobs, mask):
            self._runs, blobs = find_blobs(self._clean(mask), least_area)
        owners = self._tracker.update(blobs.tolist(), time_s, elapsed_s, len(mask))
        self._owners = np.array(owners, np.int64)
        self._freeze_people()
        self._foreground.learn(frame, elapsed_s, self._frozen, self._runs)
        return self._describe(frame)

    def mask(self) -> np.ndarray:
        """The last frame's foreground: uint8, 0 or 255, at the frame's size."""
        if self._format is None:
            raise RuntimeError("there is no mask before the first frame")
        mask = np.zeros(self._grid.shape, np.uint8)
        shown = [t.id for t in self._tracker.tracks if t.is_reportable(len(mask)) or not t.confirmed]
        paint(self._runs, np.isin(self._owners, [SHARED, *shown]), mask)
        contours, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        cv2.drawContours(mask, contours, -1, (255,), cv2.FILLED)
        return cv2.resize(mask, (self._grid.width, self._grid.height), interpolation=cv2.INTER_NEAREST)

    def _adapt_to(self, sample: Picture | DepthMap) -> None:
        height, width = (sample.depth_mm if isinstance(sample, DepthMap) else sample.planes()[0]).shape
        if self._format == (type(sample), width, height):
            return
        self._format, self._time_s = (type(sample), width, height), sample.time_s
        self._grid = Grid(width, height, self._settings)
        self.distractors = Distractors(self._settings)
        self._frozen = np.zeros(self._grid.shape, np.uint8)
        self._tracker.tracks.clear()
        self._foreground: ColourBackground | DepthBackground | FrameDifference
        if isinstance(sample, DepthMap):
            self._foreground = DepthBackground(self._grid.shape)
        elif self._settings.silhouette_method == "difference":
            self._foreground = FrameDifference(self._settings.min_contrast)
        else:
            self._foreground = ColourBackground(self._grid.shape, self._settings.min_contrast)

    def _clean(self, mask: np.ndarray) -> np.ndarray:
        mask = clean_mask(mask)
        return mask if self._grid.not_ignored is None else cv2.bitwise_and(mask, self._grid.not_ignored)

    def _freeze_people(self) -> None:
        """Keep out of the background what has moved lately, unless it spans the picture, as light does."""
        self._frozen.fill(0)
        for track in self._tracker.tracks:
            left, top, right, bottom = track.box
            if top <= 0 and bottom >= len(self._frozen):
                continue
            if track.moved_s is not None and self._time_s - track.moved_s < self._settings.hold_s:
                margin = P.frozen_margin_heights * (bottom - top)
                rows = slice(max(int(top - margin), 0), max(int(bottom + 3 * margin), 0))
                columns = slice(max(int(left - margin), 0), max(int(right + margin), 0))
                self._frozen[rows, columns] = 1

    def _describe(self, frame: np.ndarray) -> Scene:
        grid, tracks = self._grid, self._tracker.tracks
        people = [t for t in tracks if t.present_s == self._time_s and t.is_reportable(grid.shape[0])]
        outlines = np.zeros((len(people), len(Outline)), np.float32)
        boxes, flags = np.empty((len(people), 5), np.int32), np.empty(len(people), np.uint8)
        for k, track in enumerate(people):
            if not track.occluded:
                measure_outline(self._runs, self._owners, track.id, outlines[k])
            boxes[k] = track.id, *[edge * grid.cell_px for edge in track.box]
        if isinstance(self._foreground, ColourBackground):
            bg = self._foreground.bg
            clear = {t.id: outline for t, outline in zip(people, outlines, strict=True) if not t.occluded}
            self.distractors.update(self._time_s, tracks, clear, lambda t: self._colours(t, frame, bg), bg)
        for k, track in enumerate(people):
            flags[k] = self._flag(track, outlines.item(k, Outline.HIP_X))
        outlines *= grid.cell_px
        return Scene(self._time_s, grid.width, grid.height, self._foreground.state, boxes, flags, outlines)

    def _colours(self, track: int, frame: np.ndarray, bg: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As in `reflections.Colours`. The blurred edge is left out."""
        mask = np.zeros(self._grid.shape, np.uint8)
        paint(self._runs, self._owners == track, mask)
        rows, columns = np.nonzero(cv2.erode(mask, np.ones((1, 3), np.uint8)))
        if not len(rows):
            return np.full((COLOUR_BANDS, 3), np.nan), np.full((COLOUR_BANDS, 3), np.nan)
        bands = (rows - rows[0]) * COLOUR_BANDS // (rows[-1] - rows[0] + 1)
        counts = np.bincount(bands, minlength=COLOUR_BANDS)
        sums = [np.bincount(bands, plane[rows, columns], COLOUR_BANDS) for plane in (*frame, *bg)]
        means = np.where(counts, sums / np.maximum(counts, 1), np.nan)
        return means[:3].T, means[3:].T

    def _flag(self, track: BlobTrack, hip_x: float) -> int:
        rows, columns = self._grid.shape
        left, top, right, bottom = track.box
        if track.id in self.distractors.kinds:
            return Flag.UNWATCHED
        if self._grid.watched is not None:
            feet = min(max(int(bottom) - 1, 0), rows - 1), min(max(int(left + right) // 2, 0), columns - 1)
            if not self._grid.watched[feet]:
                return Flag.UNWATCHED
        if track.occluded:
            return Flag.OCCLUDED
        reach = P.half_width_heights * (bottom - top)
        at_side = (left <= 0 and hip_x < reach) or (right >= columns and hip_x > columns - reach)
        return Flag.CUT_OFF if at_side or top <= 0 or bottom >= rows else 0


def warm_up() -> None:
    """Compile or load every kernel, so that the first real frame is not late."""
    stage = Silhouettes(CameraSettings())
    for frame in range(8):
        yuv = np.full((72, 48), 128, np.uint8)
        yuv[8:40, 16:28] = 0 if frame else 128
        stage.push(Picture(frame / 10, yuv))
    stage.mask()
    stage.push(DepthMap(1.0, np.zeros((48, 48), np.uint16)))
