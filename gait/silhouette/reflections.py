"""Finds the silhouettes that are someone else's reflection in glass.

A reflection makes its owner's steps at the same instant, with left and right exchanged, and wears a faint
copy of their colours. Companions often walk in step, and may dress alike, but neither is then the fainter.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from gaitwatch.gait.camera import Outline
from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P

Colours = Callable[[int], tuple[np.ndarray, np.ndarray]]
"""For a track: its colour in bands from head to foot, and the background's behind it. Each is (bands, 3)."""


@dataclass
class _History:
    time_s: list[float] = field(default_factory=list)
    feet: list[tuple[float, float, float]] = field(default_factory=list)
    """In heights: how far the left foot is below the other, the head's sway, and the legs' spread."""
    height: float = 1.0
    sole_y: float = 0.0

    def add(self, time_s: float, outline: list[float]) -> None:
        self.height = height = max(outline[Outline.SOLE_Y] - outline[Outline.CROWN_Y], 1.0)
        self.sole_y = outline[Outline.SOLE_Y]
        lead = outline[Outline.LEFT_FOOT_Y] - outline[Outline.RIGHT_FOOT_Y]
        spread = outline[Outline.RIGHT_LEG_X] - outline[Outline.LEFT_LEG_X]
        sway = outline[Outline.HEAD_X] - outline[Outline.HIP_X]
        self.time_s = [*self.time_s[1 - P.reflection_samples :], time_s]
        self.feet = [*self.feet[1 - P.reflection_samples :], (lead / height, sway / height, spread / height)]


class Reflections:
    def __init__(self) -> None:
        self.of: dict[int, int] = {}
        """For each track that is a reflection, its owner."""
        self._histories: dict[int, _History] = {}
        self._confirmed: dict[tuple[int, int], int] = {}
        self._time_s = self._compared_s = -np.inf

    def update(
        self, time_s: float, tracks: set[int], outlines: dict[int, np.ndarray], colours: Colours
    ) -> None:
        """`outlines` are of those of the `tracks` that stand clear of others."""
        self.of = {image: owner for image, owner in self.of.items() if image in tracks}
        if len(outlines) < 2 or 0 <= time_s - self._time_s < P.reflection_sample_s:
            return
        self._time_s = time_s
        self._histories = histories = {track: self._histories.get(track) or _History() for track in outlines}
        for track, outline in outlines.items():
            histories[track].add(time_s, outline.tolist())
        if 0 <= time_s - self._compared_s < P.reflection_compare_s:
            return
        self._compared_s, confirmed = time_s, {}
        for image, owner in permutations(histories, 2):
            if self.of.get(image) == owner:
                if _synchrony(histories[image], histories[owner]) < P.kept_synchrony:
                    del self.of[image]
            elif (
                owner not in self.of
                and _is_abreast(histories[image], histories[owner])
                and _synchrony(histories[image], histories[owner]) > P.min_synchrony
                and _is_faint_copy(*colours(image), colours(owner)[0])
            ):
                confirmed[image, owner] = self._confirmed.get((image, owner), 0) + 1
                if confirmed[image, owner] >= P.reflection_confirmations:
                    self.of[image] = owner
        self._confirmed = confirmed


def _is_abreast(image: _History, owner: _History) -> bool:
    sized = P.reflection_min_heights < image.height / owner.height < P.reflection_max_heights
    return sized and abs(image.sole_y - owner.sole_y) < P.reflection_offset_heights * owner.height


def _synchrony(image: _History, owner: _History) -> float:
    """Of one's movement with the mirror image of the other's. NaN if they have not been seen to walk."""
    count = min(len(image.feet), len(owner.feet))
    if image.time_s[-1] - image.time_s[-count] < P.reflection_min_seen_s:
        return np.nan
    a, b = np.array(image.feet[-count:]) * (-1, -1, 1), np.array(owner.feet[-count:])
    a, b = (a - a.mean(axis=0)).ravel(), (b - b.mean(axis=0)).ravel()
    walking = min(a @ a, b @ b) > count * P.reflection_min_swing_heights**2
    return float(a @ b / np.sqrt((a @ a) * (b @ b))) if walking else np.nan


def _is_faint_copy(image: np.ndarray, bg: np.ndarray, owner: np.ndarray) -> bool:
    """What glass shows is a share of the owner, and the rest is what lies behind it."""
    known = np.isfinite(image + owner).all(axis=1)
    if known.sum() < len(known) / 2:
        return False
    image, bg, owner = ((each[known] - each[known].mean(axis=0)).ravel() for each in (image, bg, owner))
    image, owner = (each - bg * (each @ bg) / (bg @ bg + 1e-9) for each in (image, owner))
    likeness = image @ owner / np.sqrt((image @ image) * (owner @ owner) + 1e-9)
    strength = image @ owner / (owner @ owner + 1e-9)
    return bool(likeness > P.min_colour_correlation and P.min_reflectance < strength < P.max_reflectance)
