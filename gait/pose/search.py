"""Where to look for someone new: the person-shaped patch of foreground or motion that no track explains."""

from collections import deque
from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from gait.pose.network import HEIGHT_RADII, Circle

SMALLEST_PX = 40
_CELLS = 80 * 60
_SIZE_STEP = 1.3
_CHANGE_LEVELS = 14
_HALF_WIDTH, _HIPS_DOWN, _MARGIN = 0.13, 0.52, 0.15
"""As shares of a height."""
_LEAST_SCORE = 0.22
_SURROUND_WEIGHT = 0.6
_FORGET_FAILURE_S = 1.0
_LONGEST_GRUDGE = 8.0
_KEPT_SIZES, _FEWEST_SIZES = 200, 6
_SIZE_LEEWAY, _ALLOWED = 0.25, 0.6


class Sizes:
    """How tall people are where they stand. On a flat floor that is linear in the row of their feet."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, float]] = deque(maxlen=_KEPT_SIZES)
        self._line: np.ndarray | None = None

    def add(self, foot_y: float, height: float) -> None:
        self._seen.append((foot_y, height))
        if len(self._seen) >= _FEWEST_SIZES:
            rows, heights = np.array(self._seen).T
            apart = rows - rows.mean()
            slope = apart @ heights / (apart @ apart + len(rows) * (0.02 * heights.mean()) ** 2)
            self._line = np.array([slope, heights.mean() - slope * rows.mean()])

    def plausibility(self, foot_y: np.ndarray, height: float) -> np.ndarray:
        """Never 0: there are children, stairs, and rows at which nobody has stood yet."""
        if self._line is None:
            return np.ones_like(foot_y)
        usual = np.maximum(np.polyval(self._line, foot_y), 1.0)
        return 0.5 + 0.5 * np.exp(-0.5 * (np.log(height / usual) / _SIZE_LEEWAY) ** 2)

    def allows(self, foot_y: float, height: float) -> bool:
        return bool(self.plausibility(np.array(foot_y), height) > _ALLOWED)


class Search:
    def __init__(self, width: int, height: int) -> None:
        self.sizes = Sizes()
        self._cell_px = max(2.0, (width * height / _CELLS) ** 0.5)
        self._shape = round(height / self._cell_px), round(width / self._cell_px)
        tallest = 1.1 * self._shape[0]
        count = 1 + int(np.log(max(tallest * self._cell_px / SMALLEST_PX, 1)) / np.log(_SIZE_STEP))
        self._heights = (tallest / _SIZE_STEP ** np.arange(count)).tolist()
        self._failures = np.zeros((count, *self._shape), np.float32)
        self._before: np.ndarray | None = None
        self._cues = np.zeros(self._shape, np.float32)

    def see(self, grey: np.ndarray, mask: np.ndarray | None, elapsed_s: float) -> None:
        """`mask` is the foreground, where the room is known. Motion tells a person from their ghost in it."""
        rows, columns = self._shape
        small = cv2.resize(grey, (4 * columns, 4 * rows), interpolation=cv2.INTER_LINEAR)
        before, self._before = self._before, cv2.blur(small, (3, 3))
        self._cues[:] = 0
        if before is not None:
            moved = (cv2.absdiff(before, self._before) > _CHANGE_LEVELS).view(np.uint8)
            self._cues += np.minimum(3 * self._coarse(moved), 1)
        if mask is not None:
            self._cues = np.maximum(0.6 * self._cues, 0.4 * self._cues + 0.6 * self._coarse(mask > 0))
        self._failures *= np.exp(-elapsed_s / _FORGET_FAILURE_S / np.maximum(self._failures, 1))

    def candidates(self, taken: Iterable[np.ndarray]) -> Iterator[Circle]:
        """Best first, outside the `taken` boxes. Each one given counts as tried."""
        for box in taken:
            self.explain(box)
        while self._cues.sum() > _LEAST_SCORE * 2 * _HALF_WIDTH * self._heights[-1] ** 2:
            scores = np.array([self._scores(height) for height in self._heights]) / (1 + self._failures)
            size, row, column = np.unravel_index(scores.argmax(), scores.shape)
            if scores[size, row, column] < _LEAST_SCORE:
                return
            height = self._heights[size]
            near = np.s_[max(size - 1, 0) : size + 2, _span(row, 0.2 * height), _span(column, 0.1 * height)]
            self._failures[near] = np.minimum(self._failures[near] + 0.5, _LONGEST_GRUDGE)
            self._failures[size][near[1:]] += 1
            x, y = column + 0.5, row + 0.5 + (_HIPS_DOWN - 0.5) * height
            yield Circle(*(float(cells * self._cell_px) for cells in (x, y, height / HEIGHT_RADII)))

    def cover(self, box: np.ndarray) -> float:
        cues = self._cues[self._cells(box, 0)]
        return float(cues.mean()) if cues.size else 0.0

    def explain(self, box: np.ndarray) -> None:
        self._cues[self._cells(box, 0.5)] = 0

    def _cells(self, box: np.ndarray, margin: float) -> tuple[slice, slice]:
        edges = box / self._cell_px + (-margin, -margin, 1 + margin, 1 + margin)
        left, top, right, bottom = np.maximum(edges, 0).astype(int)
        return np.s_[top:bottom, left:right]

    def _coarse(self, flags: np.ndarray) -> np.ndarray:
        return cv2.resize(flags.astype(np.float32), self._shape[::-1], interpolation=cv2.INTER_AREA)

    def _scores(self, height: float) -> np.ndarray:
        """For a person centred on each cell: full inside, from head to feet, and empty above and below."""

        def band(share: float, offset: float) -> np.ndarray:
            size = 2 * round(_HALF_WIDTH * height) + 1, max(round(share * height), 1)
            means = cv2.blur(self._cues, size, borderType=cv2.BORDER_CONSTANT)
            shift = np.array([[1, 0, 0], [0, 1, -round(offset * height)]], np.float32)
            return cv2.warpAffine(means, shift, self._shape[::-1], flags=cv2.INTER_NEAREST)

        inside = np.sqrt(np.maximum(band(0.5, -0.25) * band(0.5, 0.25), 0))
        surround = band(_MARGIN, -0.5 - _MARGIN / 2) + band(_MARGIN, 0.5 + _MARGIN / 2)
        foot_y = (np.arange(self._shape[0]) + height / 2) * self._cell_px
        plausibility = self.sizes.plausibility(foot_y, height * self._cell_px)
        return inside * (1 - _SURROUND_WEIGHT * np.minimum(surround, 1)) * plausibility[:, None]


def tiles(width: int, height: int) -> list[tuple[float, float, float]]:
    """Centres and sides of the squares in which the detector looks: for near people, then for far ones."""
    squares = []
    for side in (1.15 * min(width, height), 0.6 * min(width, height)):
        xs, ys = (
            np.linspace(side / 2, length - side / 2, int(np.ceil((length - side) / (0.7 * side))) + 1)
            if length > side
            else [length / 2]
            for length in (width, height)
        )
        squares += [(float(x), float(y), side) for y in ys for x in xs]
    return squares


def _span(centre: int | np.intp, reach: float) -> slice:
    return slice(max(round(centre - reach), 0), round(centre + reach) + 1)
