"""How tall people are where they stand, learnt from those who walk."""

from collections import deque
from collections.abc import Iterable

import numpy as np

_KEPT_SIZES, _FEWEST_SIZES = 200, 6
_SIZE_LEEWAY, _ALLOWED = 0.25, 0.6
_SMALLEST_CHILD, _SAME_DEPTH = 0.5, 0.12
"""As shares of another person's height."""


class Sizes:
    """On a flat floor, height is linear in the row of the feet."""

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

    def least(self, foot_y: np.ndarray, boxes: Iterable[np.ndarray]) -> np.ndarray:
        """Nobody is far smaller than all who have stood no nearer, those now in `boxes` among them."""
        rows, heights = np.reshape([*self._seen, *((box[3], box[3] - box[1]) for box in boxes)], (-1, 2)).T
        behind = rows - _SAME_DEPTH * heights < foot_y[..., None]
        return _SMALLEST_CHILD * np.nan_to_num(
            np.where(behind, heights, np.inf).min(axis=-1, initial=np.inf), posinf=0
        )
