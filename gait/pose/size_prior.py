"""How tall people are where they stand, learnt from those who walk."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from gaitwatch.gait.pose.parameters import FINDER


class SizePrior:
    """On a flat floor, height is linear in the row of the feet."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, float]] = deque(maxlen=FINDER.kept_sizes)
        self._line: np.ndarray | None = None

    def add(self, foot_y: float, height: float) -> None:
        self._seen.append((foot_y, height))
        if len(self._seen) >= FINDER.min_sizes:
            rows, heights = np.array(self._seen).T
            apart = rows - rows.mean()
            slope = apart @ heights / (apart @ apart + len(rows) * (0.02 * heights.mean()) ** 2)
            self._line = np.array([slope, heights.mean() - slope * rows.mean()])

    def plausibility(self, foot_y: np.ndarray, height: float) -> np.ndarray:
        """Never 0: there are children, stairs, and rows at which nobody has stood yet."""
        if self._line is None:
            return np.ones_like(foot_y)
        usual = np.maximum(np.polyval(self._line, foot_y), 1.0)
        return 0.5 + 0.5 * np.exp(-0.5 * (np.log(height / usual) / FINDER.size_spread) ** 2)

    def allows(self, foot_y: float, height: float) -> bool:
        return bool(self.plausibility(np.array(foot_y), height) > FINDER.min_plausibility)

    def least(self, foot_y: np.ndarray, boxes: Iterable[np.ndarray]) -> np.ndarray:
        """Nobody is far smaller than all who have stood no nearer, those now in `boxes` among them."""
        rows, heights = np.reshape([*self._seen, *((box[3], box[3] - box[1]) for box in boxes)], (-1, 2)).T
        behind = rows - FINDER.same_depth_heights * heights < foot_y[..., None]
        return FINDER.smallest_child_share * np.nan_to_num(
            np.where(behind, heights, np.inf).min(axis=-1, initial=np.inf), posinf=0
        )
