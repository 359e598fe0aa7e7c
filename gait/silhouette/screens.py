"""Finds screens in the background: upright rectangles among its edges (Canny 1986)."""

import cv2
import numpy as np

from gaitwatch.gait.silhouette.boxes import Box, area, height, width
from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P

_SAMPLES = 50  # along each side
_MOST_SIDES = 40  # that are paired, which bounds the work


def find_screens(luma: np.ndarray) -> list[Box]:
    """`luma` is the background. One pair of opposite sides must end at the corners; either will do."""
    least = P.screen_min_height_share * len(luma)
    across, down = (cv2.Sobel(luma, cv2.CV_16S, *order) for order in ((1, 0), (0, 1)))
    edges = cv2.Canny(across, down, P.canny_low, P.canny_high) > 0
    upright, level = (
        (edges & (np.abs(a) > np.abs(b))).astype(np.uint8) for a, b in ((across, down), (down, across))
    )
    turned = _frames(np.ascontiguousarray(level.T), np.ascontiguousarray(upright.T), least)
    screens = []
    for corners in (*_frames(upright, level, least), *(each[:, ::-1] for each in turned)):
        box = (*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())
        shaped = height(box) >= least and P.screen_min_aspect < width(box) / height(box) < P.screen_max_aspect
        if not shaped or area(box) > P.screen_max_area_share * luma.size:
            continue
        if _is_sharp(luma, corners) and not _is_the_whole_picture(luma, box):
            screens.append(box)
    return screens


def _frames(upright: np.ndarray, level: np.ndarray, least: float) -> list[np.ndarray]:
    """The corners of each two upright edges whose ends are joined by level ones."""
    bridged = cv2.morphologyEx(upright, cv2.MORPH_CLOSE, np.ones((P.edge_gap_cells, 1), np.uint8))
    # Only the straight parts, so that an edge which runs into a side does not lengthen it.
    straight = cv2.morphologyEx(bridged, cv2.MORPH_OPEN, np.ones((P.straight_cells, 1), np.uint8))
    sides = np.array(_sides(bridged, least) + _sides(straight, least)).reshape(-1, 2, 2)
    apart = sides[None] - sides[:, None]
    widths, lengths = apart[..., 0].min(axis=2), sides[:, 1, 1] - sides[:, 0, 1]
    facing = (widths >= least) & (np.abs(apart[..., 1]).max(axis=2) < P.screen_max_slope * widths)
    alike = np.abs(np.log(lengths / lengths[:, None])) < np.log(P.screen_max_taper)
    left, right = np.nonzero(facing & alike)
    x, y = np.linspace(sides[left], sides[right], _SAMPLES, axis=-1).round().astype(int).transpose(2, 0, 1, 3)
    joined = cv2.dilate(level, np.ones((5, 3), np.uint8))[y, x].mean(axis=2).min(axis=1) > P.min_edge_share
    return list(np.concatenate([sides[left], sides[right]], axis=1)[joined])


def _sides(upright: np.ndarray, least: float) -> list[list[tuple[float, int]]]:
    """The top and bottom ends, as (x, y), of the longest edges that stop short of the border."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(upright)
    sides = []
    for label in 1 + np.argsort(-stats[1:, cv2.CC_STAT_HEIGHT])[:_MOST_SIDES]:
        x, y, columns, rows, _ = stats[label].tolist()
        inside = y > 1 and y + rows < len(upright) - 1
        if inside and rows >= least and columns <= P.screen_max_lean * rows + P.edge_gap_cells:
            ends = ((labels[row, x : x + columns] == label, row) for row in (y, y + rows - 1))
            sides.append([(x + float(np.flatnonzero(cells).mean()), row) for cells, row in ends])
    return sides


def _is_sharp(luma: np.ndarray, corners: np.ndarray) -> bool:
    """Whether each side is one straight step in brightness. In clutter, bits of edges line up by chance."""
    for a, b in corners[[[0, 1], [2, 3], [0, 2], [1, 3]]]:
        normal = np.eye(2)[np.argmin(np.abs(b - a))]
        places = np.linspace(a, b, _SAMPLES) + np.arange(-4, 5)[:, None, None] * normal
        levels = cv2.remap(
            luma, places.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
        )
        steps = cv2.absdiff(levels[2:], levels[:-2])
        if (steps >= P.border_levels).mean(axis=1).max() < P.min_edge_share:
            return False
    return True


def _is_the_whole_picture(luma: np.ndarray, box: Box) -> bool:
    """A video that was saved inside a black border."""
    left, top, right, bottom = map(round, box)
    outside = np.ones(luma.shape, bool)
    outside[max(top - 3, 0) : bottom + 4, max(left - 3, 0) : right + 4] = False
    return bool(np.quantile(luma[outside], 0.95) < P.black_level)
