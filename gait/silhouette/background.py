"""Foreground from colour: a running background, with the frame difference to tell ghosts from people.

Okusa and Kamakura difference successive frames (Eq. 1), which loses a planted foot and anyone who stops.
A background model keeps both, but leaves a ghost where someone stood at first. Here the difference only
says which cells are still, and still cells whose edges belong to the background are relearnt.
"""

import cv2
import numpy as np

from gaitwatch.gait.camera import CALIBRATING, CAMERA_MOVED, WATCHING
from gaitwatch.gait.silhouette import global_changes, pixels
from gaitwatch.gait.silhouette.ghosts import add_hidden_parts, clear_ghosts, inpaint_first_frame

MEMORY_S = 2.0
PATIENCE_S = 1.5
CALIBRATION_S = 0.2
MOVED_NOTICE_S = 2.0
LONGEST_STEP_S = 0.25
TICK_S = 0.01
AT_ONCE_S, FIRST_STEP_S = 0.22, 0.7
YOUNG_ROOM_S = 3.0
HAUNTED_S = 8.0
"""How long someone who was in view at first may still be in front of their own ghost."""
REBASING_S = 30.0
LEARNING_TURNS = 4
"""Each frame teaches every fourth row, which is as good and a quarter of the work."""
EDGE_JITTER = 0.03
"""Starting noise per grey level of local contrast: edges flicker with compression and vibration."""
NOISE_FLOOR_FACTOR = 5.0
MOST_CHANGED = 0.35
MOST_MOVED_TILES = 0.6
FEWEST_MOVED_TILES = 5


class ColourBackground:
    def __init__(self, shape: tuple[int, int], min_contrast: float) -> None:
        self._min_contrast = self._contrast = min_contrast
        self._bg = np.zeros((3, *shape), np.float32)
        self._noise, self._busy_s = np.zeros((2, *shape), np.float32)
        self._kinds, self._ratios, self._anchors, self._stills, self._mask = np.zeros((5, *shape), np.uint8)
        self._moved_early = np.zeros(shape, np.uint8)
        """The cells that have been foreground since the room was first seen: 2 if at once, else 1."""
        self._light = np.zeros(3, np.float32)
        self._turns = [np.arange(turn, shape[0], LEARNING_TURNS) for turn in range(LEARNING_TURNS)]
        self._frames = 0
        self._age_s = self._notice_s = self._rebased_s = self._step_s = 0.0
        self.state = CALIBRATING

    @property
    def bg(self) -> np.ndarray:
        """float32 (3, rows, columns): Y, U and V with nobody there."""
        return self._bg

    def segment(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray) -> np.ndarray:
        """The cells that differ from the room, as 0 or 1. `frozen` marks where people were last seen."""
        if not self._frames:
            self._reset(frame, CALIBRATING, CALIBRATION_S)
        self._frames += 1
        if self._age_s < FIRST_STEP_S <= self._age_s + elapsed_s:
            inpaint_first_frame(self._bg, self._moved_early, self._contrast)
        self._age_s += elapsed_s
        if self._age_s > self._notice_s:
            self.state = WATCHING
        grain = global_changes.measure_light(frame, self._bg, frozen, self._light)
        self._contrast = max(self._min_contrast, NOISE_FLOOR_FACTOR * min(grain, self._min_contrast / 2))
        pixels.compare(frame, self._bg, self._noise, self._light, self._contrast, self._kinds, self._ratios)
        if self._frames % LEARNING_TURNS == 0 and self._reset_if_invalid(frame, frozen):
            self._kinds[:] = pixels.SAME
        pixels.mark_sharp_edges(self._kinds, self._ratios)
        pixels.fill_mask(self._kinds, self._mask)
        if self._age_s < FIRST_STEP_S:
            np.maximum(
                self._moved_early, self._mask * np.uint8(1 + (self._age_s < AT_ONCE_S)), out=self._moved_early
            )
        return self._mask

    def add_hidden_parts(
        self, frame: np.ndarray, runs: np.ndarray, blobs: np.ndarray, mask: np.ndarray
    ) -> bool:
        """Add to `mask` what a ghost hides, and return whether there was any."""
        if self._age_s > HAUNTED_S or not len(blobs):
            return False
        return add_hidden_parts(
            frame, self._bg, runs, self._contrast, (blobs[:, 3] - blobs[:, 1]).max(), mask
        )

    def learn(self, frame: np.ndarray, elapsed_s: float, frozen: np.ndarray, runs: np.ndarray) -> None:
        # The frame after a gap says nothing of what the gap held, so it counts for little more than another.
        elapsed_s = self._step_s = min(elapsed_s, LONGEST_STEP_S, 3 * self._step_s or LONGEST_STEP_S)
        pixels.count_still(frame[0], self._anchors, self._stills, max(1, round(elapsed_s / TICK_S)))
        young = self._age_s < YOUNG_ROOM_S
        clear_ghosts(frame, self._bg, self._stills, self._kinds, runs, self._light, self._contrast, young)
        pixels.learn_rows(
            frame,
            self._bg,
            self._noise,
            self._busy_s,
            self._kinds,
            frozen,
            self._light,
            self._turns[self._frames % LEARNING_TURNS],
            elapsed_s * LEARNING_TURNS,
            min(MEMORY_S, self._age_s + LONGEST_STEP_S),
            PATIENCE_S,
        )
        if self._age_s > self._rebased_s + REBASING_S:
            self._fold_in_light()

    def _fold_in_light(self) -> None:
        """Fold the light into the room.

        One follows a median and the other a mean, so they drift apart, until shadows seem to have colour.
        """
        self._bg[0] *= self._light[0]
        self._bg[1:] += self._light[1:, None, None]
        self._light[:], self._rebased_s = (1, 0, 0), self._age_s

    def _reset_if_invalid(self, frame: np.ndarray, frozen: np.ndarray) -> bool:
        """Start afresh if the camera has moved, or the light has changed beyond what a gain explains."""
        moved, textured = global_changes.count_moved_tiles(
            frame[0], self._bg[0], frozen, float(self._light[0])
        )
        if moved >= max(FEWEST_MOVED_TILES, MOST_MOVED_TILES * textured):
            self._reset(frame, CAMERA_MOVED, MOVED_NOTICE_S)
        elif self._has_changed_all_over(frozen):
            self._reset(frame, CALIBRATING, CALIBRATION_S)
        else:
            return False
        return True

    def _has_changed_all_over(self, frozen: np.ndarray) -> bool:
        """In each quarter of the picture, not counting people."""
        if np.count_nonzero(self._kinds) < MOST_CHANGED * self._kinds.size:
            return False
        changed = (self._kinds[::4, ::4] != pixels.SAME) > frozen[::4, ::4]
        quarters = cv2.resize(changed.astype(np.float32), (2, 2), interpolation=cv2.INTER_AREA)
        return bool(quarters.min() > MOST_CHANGED)

    def _reset(self, frame: np.ndarray, state: str, notice_s: float) -> None:
        self._bg[:] = frame
        self._bg[1:] -= pixels.NEUTRAL_CHROMA
        self._noise[:] = EDGE_JITTER * cv2.morphologyEx(frame[0], cv2.MORPH_GRADIENT, np.ones((3, 3)))
        self._busy_s[:] = self._moved_early[:] = 0
        self._light[:] = 1, 0, 0
        self.state, self._age_s, self._rebased_s, self._notice_s = state, 0.0, 0.0, notice_s
