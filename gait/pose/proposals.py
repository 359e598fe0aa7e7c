"""Where to look for someone new: the person-shaped patch of foreground or motion that no track explains."""

import math
from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from gaitwatch.gait.pose.model import HEIGHT_RADII, Circle
from gaitwatch.gait.pose.parameters import FINDER
from gaitwatch.gait.pose.size_prior import SizePrior

_AROUND = np.array([-0.25, -0.05, 0.25, 0.25])
"""Added to a box, in heights. Anything this near, and smaller than a child, is a limb or a shadow."""


class ProposalMap:
    def __init__(self, width: int, height: int) -> None:
        self.sizes = SizePrior()
        self._cell_px = max(2.0, (width * height / FINDER.cells) ** 0.5)
        self._shape = round(height / self._cell_px), round(width / self._cell_px)
        tallest = 1.1 * self._shape[0]
        count = 1 + int(
            np.log(max(tallest * self._cell_px / FINDER.smallest_px, 1)) / np.log(FINDER.size_step)
        )
        self._heights = (tallest / FINDER.size_step ** np.arange(count)).tolist()
        self._failures = np.zeros((count, *self._shape), np.float32)
        self._claims = 0
        self._before: np.ndarray | None = None
        self._cues, self._motion = np.zeros((2, *self._shape), np.float32)

    def update(self, grey: np.ndarray, mask: np.ndarray | None, elapsed_s: float) -> None:
        """`mask` is the foreground, where the room is known. Motion tells a person from their ghost in it."""
        rows, columns = self._shape
        small = cv2.resize(grey, (4 * columns, 4 * rows), interpolation=cv2.INTER_LINEAR)
        before, self._before = self._before, cv2.blur(small, (3, 3))
        self._cues[:] = 0
        if before is not None:
            moved = (cv2.absdiff(before, self._before) > FINDER.change_levels).view(np.uint8)
            self._cues += np.minimum(3 * self._coarse(moved), 1)
        self._motion = np.maximum(self._cues, self._motion * math.exp(-elapsed_s / FINDER.motion_memory_s))
        if mask is not None:
            self._cues = np.maximum(0.6 * self._cues, 0.4 * self._cues + 0.6 * self._coarse(mask > 0))
        self._failures *= np.exp(-elapsed_s / FINDER.failure_memory_s / np.maximum(self._failures, 1))

    def proposals(self, taken: Iterable[np.ndarray]) -> Iterator[Circle]:
        """Best first, outside the `taken` boxes. Each one given counts as tried."""
        boxes = list(taken)
        for box in boxes:
            self.claim(box)
        self._wait_for_those_entering()
        allowed, claims = None, -1
        while self._cues.sum() > FINDER.min_score * 2 * FINDER.half_width_heights * self._heights[-1] ** 2:
            allowed = self._allowed(boxes) if allowed is None else allowed
            if claims != self._claims:
                claims, fits = self._claims, np.zeros(allowed.shape)
                for size in np.flatnonzero(allowed.any(axis=(1, 2))):
                    fits[size] = self._scores(self._heights[size])
            scores = allowed / (1 + self._failures)
            scores *= fits
            scores *= (scores >= FINDER.min_score) * np.array(self._heights)[
                :, None, None
            ] ** FINDER.taller_power
            size, row, column = np.unravel_index(scores.argmax(), scores.shape)
            if not scores[size, row, column]:
                return
            height = self._heights[size]
            near = np.s_[max(size - 1, 0) : size + 2, _span(row, 0.2 * height), _span(column, 0.1 * height)]
            self._failures[near] = np.minimum(self._failures[near] + 0.5, FINDER.max_failures)
            self._failures[size][near[1:]] += 1
            x, y = column + 0.5, row + 0.5
            yield Circle(*(float(cells * self._cell_px) for cells in (x, y, height / HEIGHT_RADII)))

    def _wait_for_those_entering(self) -> None:
        _, labels, stats, _ = self._blobs()
        left, _, width, height, _ = stats.T
        at_edge = (left == 0) | (left + width == self._shape[1])
        sliver = at_edge & (width < np.maximum(2 * FINDER.half_width_heights * height, FINDER.sliver_cells))
        sliver[0] = False
        self._cues[sliver[labels]] = 0

    def _allowed(self, boxes: list[np.ndarray]) -> np.ndarray:
        """For each size and place, whether a new person could be there. A ghost in the mask does not move."""
        heights = np.array(self._heights)[:, None]
        foot_y = (np.arange(self._shape[0]) + heights / 2) * self._cell_px
        sizes = (
            (2 * round(FINDER.half_width_heights * height) + 1, round(height)) for height in self._heights
        )
        allowed = np.array([cv2.blur(self._motion, size) > FINDER.min_motion for size in sizes])
        allowed &= (heights * self._cell_px >= self.sizes.least(foot_y, boxes))[..., None]
        for box in boxes:
            height = box[3] - box[1]
            small = heights[:, 0] * self._cell_px < FINDER.smallest_child_share * height
            allowed[(small, *self._cells(box + height * _AROUND, 0))] = False
        return allowed

    def blob_px(self, circle: Circle) -> tuple[float, float]:
        """The width and height of the unexplained patch that most of a proposal lies in."""
        reach = HEIGHT_RADII * circle.radius * np.array([FINDER.half_width_heights, 0.5])
        _, labels, stats, _ = self._blobs()
        centre = np.array([circle.x, circle.y])
        inside = labels[self._cells(np.concatenate([centre - reach, centre + reach]), 0)]
        if not inside.any():
            return 0.0, 0.0
        width, height = stats[np.bincount(inside[inside > 0]).argmax(), 2:4] * self._cell_px
        return width, height

    def _blobs(self) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
        return cv2.connectedComponentsWithStats((self._cues > FINDER.min_score).view(np.uint8))

    def cover(self, box: np.ndarray) -> float:
        cues = self._cues[self._cells(box, 0)]
        return float(cues.mean()) if cues.size else 0.0

    def claim(self, box: np.ndarray) -> None:
        self._cues[self._cells(box, 0.5)] = 0
        self._claims += 1

    def _cells(self, box: np.ndarray, margin: float) -> tuple[slice, slice]:
        edges = box / self._cell_px + (-margin, -margin, 1 + margin, 1 + margin)
        left, top, right, bottom = np.maximum(edges, 0).astype(int)
        return np.s_[top:bottom, left:right]

    def _coarse(self, flags: np.ndarray) -> np.ndarray:
        return cv2.resize(flags.astype(np.float32), self._shape[::-1], interpolation=cv2.INTER_AREA)

    def _scores(self, height: float) -> np.ndarray:
        """For a person centred on each cell: full inside, from head to feet, and empty above and below."""

        def bands(share: float, offset: float) -> tuple[np.ndarray, np.ndarray]:
            size = 2 * round(FINDER.half_width_heights * height) + 1, max(round(share * height), 1)
            means, rows = cv2.blur(self._cues, size, borderType=cv2.BORDER_CONSTANT), round(offset * height)
            padded = cv2.copyMakeBorder(means, rows, rows, 0, 0, cv2.BORDER_CONSTANT)
            return padded[: len(means)], padded[2 * rows :]

        inside = np.sqrt(np.maximum(np.multiply(*bands(0.5, 0.25)), 0))
        surround = np.add(*bands(FINDER.margin_heights, 0.5 + FINDER.margin_heights / 2))
        foot_y = (np.arange(self._shape[0]) + height / 2) * self._cell_px
        plausibility = self.sizes.plausibility(foot_y, height * self._cell_px)
        return inside * (1 - FINDER.margin_weight * np.minimum(surround, 1)) * plausibility[:, None]


def _span(centre: int | np.intp, reach: float) -> slice:
    return slice(max(round(centre - reach), 0), round(centre + reach) + 1)
