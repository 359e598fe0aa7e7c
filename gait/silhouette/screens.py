"""Finds the screens in a room: upright rectangles of a screen's shape, whose sides end at their corners."""

import cv2
import numpy as np

from gaitwatch.gait.silhouette.boxes import Box, area, height, width

_EDGE_LEVELS = (20, 50)
"""Canny's two thresholds, which pass a step of about 12 grey levels."""
_LEAST_HEIGHT = 0.15
"""Of the picture's. On a smaller screen nobody is large enough to be judged."""
_MOST_AREA = 0.5
"""Of the picture's. A larger frame is a window that the camera looks through."""
_ASPECTS = (1.15, 2.0)
"""From 5:4, or 16:9 seen at a slant, to a little over 16:9."""
_MOST_LEAN = 0.1
"""Of a side, across for each cell of its height."""
_MOST_SLOPE = 0.15
"""Of the edges that join two sides."""
_MOST_TAPER = 1.3
"""The longer side over the shorter."""
_LEAST_SUPPORT = 0.9
"""The share of each side that is an edge."""
_BRIDGED_CELLS = 7
"""Where the picture on the screen happens to match its border."""
_STRAIGHT_CELLS = 21
_SAMPLES = 50
_LEAST_STEP_LEVELS = 12
_MOST_SIDES = 40
_BLACK_BORDER_LEVEL = 24


def find_screens(luma: np.ndarray) -> list[Box]:
    """`luma` is the empty room. One pair of opposite sides must end at the corners; either will do."""
    least = _LEAST_HEIGHT * len(luma)
    across, down = (cv2.Sobel(luma, cv2.CV_16S, *order) for order in ((1, 0), (0, 1)))
    edges = cv2.Canny(across, down, *_EDGE_LEVELS) > 0
    upright, level = (
        (edges & (np.abs(a) > np.abs(b))).astype(np.uint8) for a, b in ((across, down), (down, across))
    )
    turned = _frames(np.ascontiguousarray(level.T), np.ascontiguousarray(upright.T), least)
    screens = []
    for corners in (*_frames(upright, level, least), *(each[:, ::-1] for each in turned)):
        box = (*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())
        shaped = height(box) >= least and _ASPECTS[0] < width(box) / height(box) < _ASPECTS[1]
        if not shaped or area(box) > _MOST_AREA * luma.size:
            continue
        if _is_sharp(luma, corners) and not _is_the_whole_picture(luma, box):
            screens.append(box)
    return screens


def _frames(upright: np.ndarray, level: np.ndarray, least: float) -> list[np.ndarray]:
    """The corners of each two upright edges whose ends are joined by level ones."""
    bridged = cv2.morphologyEx(upright, cv2.MORPH_CLOSE, np.ones((_BRIDGED_CELLS, 1), np.uint8))
    # Only the straight parts, so that an edge which runs into a side does not lengthen it.
    straight = cv2.morphologyEx(bridged, cv2.MORPH_OPEN, np.ones((_STRAIGHT_CELLS, 1), np.uint8))
    sides = np.array(_sides(bridged, least) + _sides(straight, least)).reshape(-1, 2, 2)
    apart = sides[None] - sides[:, None]
    widths, lengths = apart[..., 0].min(axis=2), sides[:, 1, 1] - sides[:, 0, 1]
    facing = (widths >= least) & (np.abs(apart[..., 1]).max(axis=2) < _MOST_SLOPE * widths)
    left, right = np.nonzero(facing & (np.abs(np.log(lengths / lengths[:, None])) < np.log(_MOST_TAPER)))
    x, y = np.linspace(sides[left], sides[right], _SAMPLES, axis=-1).round().astype(int).transpose(2, 0, 1, 3)
    joined = cv2.dilate(level, np.ones((5, 3), np.uint8))[y, x].mean(axis=2).min(axis=1) > _LEAST_SUPPORT
    return list(np.concatenate([sides[left], sides[right]], axis=1)[joined])


def _sides(upright: np.ndarray, least: float) -> list[list[tuple[float, int]]]:
    """The top and bottom ends, as (x, y), of the longest edges that stop short of the border."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(upright)
    sides = []
    for label in 1 + np.argsort(-stats[1:, cv2.CC_STAT_HEIGHT])[:_MOST_SIDES]:
        x, y, columns, rows, _ = stats[label].tolist()
        if (
            y > 1
            and y + rows < len(upright) - 1
            and rows >= least
            and columns <= _MOST_LEAN * rows + _BRIDGED_CELLS
        ):
            ends = ((labels[row, x : x + columns] == label, row) for row in (y, y + rows - 1))
            sides.append([(x + float(np.flatnonzero(cells).mean()), row) for cells, row in ends])
    return sides


def _is_sharp(luma: np.ndarray, corners: np.ndarray) -> bool:
    """Whether each side is one straight step in brightness. In clutter, scraps of edges line up by chance."""
    for a, b in corners[[[0, 1], [2, 3], [0, 2], [1, 3]]]:
        normal = np.eye(2)[np.argmin(np.abs(b - a))]
        places = np.linspace(a, b, _SAMPLES) + np.arange(-4, 5)[:, None, None] * normal
        levels = cv2.remap(
            luma, places.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
        )
        steps = cv2.absdiff(levels[2:], levels[:-2])
        if (steps >= _LEAST_STEP_LEVELS).mean(axis=1).max() < _LEAST_SUPPORT:
            return False
    return True


def _is_the_whole_picture(luma: np.ndarray, box: Box) -> bool:
    """A video that was saved inside a black border."""
    left, top, right, bottom = map(round, box)
    outside = np.ones(luma.shape, bool)
    outside[max(top - 3, 0) : bottom + 4, max(left - 3, 0) : right + 4] = False
    return bool(np.quantile(luma[outside], 0.95) < _BLACK_BORDER_LEVEL)
