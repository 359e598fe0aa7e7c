"""Foreground from colour: a running background, with the frame difference to tell ghosts from people.

Okusa and Kamakura difference successive frames (Eq. 1), which loses a planted foot and anyone who stops.
A background model keeps both, but leaves a ghost where someone stood at first. Here the difference only
says which cells are still, and still cells whose edges belong to the background are relearnt.

The model is a running mean and spread for each cell, as in Wren et al. 1997 (Pfinder). Shadows are told by
brightness and colour, as in Horprasert, Harwood and Davis 1999.
"""

import cv2
import numpy as np

from gaitwatch.gait.camera import CALIBRATING, CAMERA_MOVED, WATCHING
from gaitwatch.gait.silhouette import global_changes, pixels
from gaitwatch.gait.silhouette.ghosts import add_hidden_parts, clear_ghosts, inpaint_first_frame
from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P

TICK_S = 0.01  # the unit in which stillness is counted
LEARNING_TURNS = 4  # each frame teaches every fourth row, which is as good and a quarter of the work


class ColourBackground:
    def __init__(self, shape: tuple[int, int], min_contrast: float) -> None:
        self._min_contrast = self._contrast = float(min_contrast)
        self.bg = np.zeros((3, *shape), np.float32)
        """Y, U and V with nobody there."""
        self._noise, self._busy_s = np.zeros((2, *shape), np.float32)
        self._kinds, self._ratios, self._anchors, self._stills, self._mask = np.zeros((5, *shape), np.uint8)
        self._moved_early = np.zeros(shape, np.uint8)
        """The cells that have been foreground since the background was first seen: 3 if at once, else 1."""
        self._light = np.zeros(3, np.float32)
        self._turns = [np.arange(turn, shape[0], LEARNING_TURNS) for turn in range(LEARNING_TURNS)]
        self._frames = 0
        self._age_s = self._notice_s = self._rebased_s = self._step_s = 0.0
        self.state = CALIBRATING

    def segment(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray) -> np.ndarray:
        """The foreground cells, as 0 or 1. `frozen` marks where people were last seen."""
        if not self._frames:
            self._reset(frame, CALIBRATING, P.calibration_s)
        self._frames += 1
        if self._age_s < P.first_step_s <= self._age_s + elapsed_s:
            inpaint_first_frame(self.bg, self._moved_early, self._contrast)
        self._age_s += elapsed_s
        if self._age_s > self._notice_s:
            self.state = WATCHING
        grain = global_changes.measure_light(frame, self.bg, frozen, self._light)
        noise_floor = P.noise_floor_ratio * min(grain, self._min_contrast / 2)
        self._contrast = max(self._min_contrast, noise_floor)
        colour = P.chroma_weight, P.shadow_tint_ratio * P.chroma_weight
        limits = self._contrast, P.noise_ratio, *colour, P.min_shadow_ratio, P.max_highlight_ratio
        pixels.compare(frame, (self.bg, self._noise, self._light), limits, (self._kinds, self._ratios))
        if self._frames % LEARNING_TURNS == 0 and self._reset_if_invalid(frame, frozen):
            self._kinds[:] = pixels.SAME
        pixels.mark_sharp_edges(self._kinds, self._ratios)
        pixels.fill_mask(self._kinds, self._mask)
        if self._age_s < P.first_step_s:
            self._moved_early |= self._mask * np.uint8(3 if self._age_s < P.moved_at_once_s else 1)
        return self._mask

    def add_hidden_parts(
        self, frame: np.ndarray, runs: np.ndarray, blobs: np.ndarray, mask: np.ndarray
    ) -> bool:
        """Add to `mask` what a ghost hides, and return whether there was any."""
        if self._age_s > P.ghost_lifetime_s or not len(blobs):
            return False
        return add_hidden_parts(frame, self.bg, runs, self._contrast, (blobs[:, 3] - blobs[:, 1]).max(), mask)

    def learn(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray, runs: np.ndarray) -> None:
        # The frame after a gap says nothing of what the gap held, so it counts for little more than another.
        elapsed_s = self._step_s = min(elapsed_s, P.max_learning_step_s, 3 * self._step_s or np.inf)
        pixels.count_still(frame[0], self._anchors, self._stills, max(1, round(elapsed_s / TICK_S)))
        young = self._age_s < P.young_background_s
        clear_ghosts(frame, (self.bg, self._light, self._stills, self._kinds), runs, self._contrast, young)
        memory_s = min(P.background_memory_s, self._age_s + P.max_learning_step_s)
        model, rows = (self.bg, self._noise, self._busy_s), self._turns[self._frames % LEARNING_TURNS]
        times_s = elapsed_s * LEARNING_TURNS, memory_s, P.absorb_after_s
        pixels.learn_rows(frame, model, self._kinds, frozen, self._light, rows, times_s)
        if self._age_s > self._rebased_s + P.fold_light_every_s:
            self._fold_in_light()

    def _fold_in_light(self) -> None:
        """The light follows a median and the background a mean, so they drift until shadows have colour."""
        self.bg[0] *= self._light[0]
        self.bg[1:] += self._light[1:, None, None]
        self._light[:], self._rebased_s = (1, 0, 0), self._age_s

    def _reset_if_invalid(self, frame: np.ndarray, frozen: np.ndarray) -> bool:
        """Start afresh if the camera has moved, or the light has changed beyond what a gain explains."""
        moved, textured = global_changes.count_moved_tiles(
            frame[0], self.bg[0], frozen, float(self._light[0])
        )
        if moved >= max(P.min_moved_tiles, P.moved_tiles_share * textured):
            self._reset(frame, CAMERA_MOVED, P.camera_moved_s)
        elif self._has_changed_all_over(frozen):
            self._reset(frame, CALIBRATING, P.calibration_s)
        else:
            return False
        return True

    def _has_changed_all_over(self, frozen: np.ndarray) -> bool:
        """In each quarter of the picture, not counting people."""
        if np.count_nonzero(self._kinds) < P.reset_changed_share * self._kinds.size:
            return False
        changed = (self._kinds[::4, ::4] != pixels.SAME) > frozen[::4, ::4]
        quarters = cv2.resize(changed.astype(np.float32), (2, 2), interpolation=cv2.INTER_AREA)
        return bool(quarters.min() > P.reset_changed_share)

    def _reset(self, frame: np.ndarray, state: str, notice_s: float) -> None:
        self.bg[:] = frame
        self.bg[1:] -= pixels.NEUTRAL_CHROMA
        self._noise[:] = P.edge_noise_ratio * cv2.morphologyEx(frame[0], cv2.MORPH_GRADIENT, np.ones((3, 3)))
        self._busy_s[:] = self._moved_early[:] = 0
        self._light[:] = 1, 0, 0
        self.state, self._age_s, self._rebased_s, self._notice_s = state, 0.0, 0.0, notice_s
