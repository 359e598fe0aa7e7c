"""Sparse checks that keep the colour background true: exposure, and whether the camera has moved."""

import numpy as np

from gaitwatch.gait.kernel import kernel
from gaitwatch.gait.silhouette.pixels import NEUTRAL_CHROMA

SAMPLES_ACROSS = 18  # of the grid on which the light is measured
DARKEST_SAMPLE = 24  # levels; a ratio to anything darker is mostly noise
TILES_ACROSS = 4  # of the grid on which the camera's movement is judged
EDGE_LEVELS = 24  # the least gradient that is an edge
EDGES_PER_TILE = 6  # a tile with fewer says nothing


@kernel()
def measure_light(frame: np.ndarray, bg: np.ndarray, frozen: np.ndarray, light: np.ndarray) -> float:
    """Set `light` from the medians of samples outside people. Returns their noise in grey levels."""
    rows, columns = frozen.shape
    samples = np.empty((4, SAMPLES_ACROSS**2), np.float32)
    n = 0
    for i in range(SAMPLES_ACROSS):
        r = (2 * i + 1) * rows // (2 * SAMPLES_ACROSS)
        for j in range(SAMPLES_ACROSS):
            c = (2 * j + 1) * columns // (2 * SAMPLES_ACROSS)
            if not frozen[r, c] and bg[0, r, c] > DARKEST_SAMPLE:
                samples[0, n] = frame[0, r, c] / bg[0, r, c]
                samples[1, n] = frame[1, r, c] - bg[1, r, c] - NEUTRAL_CHROMA
                samples[2, n] = frame[2, r, c] - bg[2, r, c] - NEUTRAL_CHROMA
                samples[3, n] = bg[0, r, c]
                n += 1
    if n < SAMPLES_ACROSS:
        return 0.0
    for plane in range(3):
        light[plane] = _median(samples[plane, :n])
    light[0] = max(light[0], 0.05)
    return _median(np.abs(samples[0, :n] - light[0]) * samples[3, :n])


@kernel()
def _median(values: np.ndarray) -> float:
    """By bisection, whose counting vectorises: far quicker than a sort for a few hundred values."""
    low, high = np.float32(-256), np.float32(256)
    for _ in range(19):
        middle = (low + high) / np.float32(2)
        below = 0
        for i in range(values.size):
            below += values[i] < middle
        low, high = (middle, high) if 2 * below < values.size else (low, middle)
    return float(low + high) / 2


@kernel()
def count_moved_tiles(luma: np.ndarray, bg_y: np.ndarray, frozen: np.ndarray, gain: float) -> tuple[int, int]:
    """How many textured tiles have lost most of their edges, and how many tiles are textured."""
    rows, columns = luma.shape
    edges = np.zeros((TILES_ACROSS, TILES_ACROSS), np.int32)
    lost = np.zeros_like(edges)
    for r in range(2, rows - 2, 5):
        for c in range(1 + r % 2, columns - 1, 2):
            across = (bg_y[r, c + 1] - bg_y[r, c - 1]) * gain
            down = (bg_y[r + 1, c] - bg_y[r - 1, c]) * gain
            strength = across * across + down * down
            if strength > EDGE_LEVELS**2 and not frozen[r, c]:
                kept = across * (float(luma[r, c + 1]) - luma[r, c - 1])
                kept += down * (float(luma[r + 1, c]) - luma[r - 1, c])
                tile = r * TILES_ACROSS // rows, c * TILES_ACROSS // columns
                edges[tile] += 1
                lost[tile] += kept < 0.4 * strength
    textured = edges >= EDGES_PER_TILE
    return (textured & (lost > 0.4 * edges)).sum(), textured.sum()
