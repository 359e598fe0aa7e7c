"""Sparse checks that keep the colour background true: exposure, ghosts, and whether the camera has moved."""

import numpy as np

from gait.kernel import kernel

NEUTRAL_CHROMA = 128
SAMPLES_ACROSS = 18
DARKEST_SAMPLE = 24
TILES_ACROSS = 4
EDGE_LEVELS = 24
EDGES_PER_TILE = 6
GHOST_STILL_TICKS = 12
GHOST_EDGE_RATIO = 1.5
GHOST_MOVING_SHARE = 0.35


@kernel()
def measure_light(frame: np.ndarray, room: np.ndarray, held: np.ndarray, light: np.ndarray) -> float:
    """Set `light` from the medians of samples outside people. Returns their noise in grey levels."""
    rows, columns = held.shape
    samples = np.empty((4, SAMPLES_ACROSS**2), np.float32)
    n = 0
    for i in range(SAMPLES_ACROSS):
        r = (2 * i + 1) * rows // (2 * SAMPLES_ACROSS)
        for j in range(SAMPLES_ACROSS):
            c = (2 * j + 1) * columns // (2 * SAMPLES_ACROSS)
            if not held[r, c] and room[0, r, c] > DARKEST_SAMPLE:
                samples[0, n] = frame[0, r, c] / room[0, r, c]
                samples[1, n] = frame[1, r, c] - room[1, r, c] - NEUTRAL_CHROMA
                samples[2, n] = frame[2, r, c] - room[2, r, c] - NEUTRAL_CHROMA
                samples[3, n] = room[0, r, c]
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
    return (low + high) / 2


@kernel()
def count_moved_tiles(luma: np.ndarray, room_y: np.ndarray, held: np.ndarray, gain: float) -> tuple[int, int]:
    """Of the tiles where the room has edges, how many have lost most of them; and how many there are."""
    rows, columns = luma.shape
    edges = np.zeros((TILES_ACROSS, TILES_ACROSS), np.int32)
    lost = np.zeros_like(edges)
    for r in range(2, rows - 2, 5):
        for c in range(1 + r % 2, columns - 1, 2):
            across = (room_y[r, c + 1] - room_y[r, c - 1]) * gain
            down = (room_y[r + 1, c] - room_y[r - 1, c]) * gain
            strength = across * across + down * down
            if strength > EDGE_LEVELS**2 and not held[r, c]:
                kept = across * (float(luma[r, c + 1]) - luma[r, c - 1])
                kept += down * (float(luma[r + 1, c]) - luma[r - 1, c])
                tile = r * TILES_ACROSS // rows, c * TILES_ACROSS // columns
                edges[tile] += 1
                lost[tile] += kept < 0.4 * strength
    textured = edges >= EDGES_PER_TILE
    return (textured & (lost > 0.4 * edges)).sum(), textured.sum()


@kernel()
def absorb_ghosts(
    frame: np.ndarray, room: np.ndarray, stills: np.ndarray, runs: np.ndarray, light: np.ndarray
) -> None:
    """Relearn each still blob whose rim is an edge in the learnt room and not in the frame.

    That is the hole left by someone who was in view when the room was learnt.
    """
    if not len(runs):
        return
    columns, blobs = stills.shape[1], runs[:, 3].max() + 1
    in_frame, in_room, moving, ends = np.zeros(blobs), np.zeros(blobs), np.zeros(blobs), np.zeros(blobs)
    for k in range(0, len(runs), 3):
        r, start, stop, blob = runs[k, 0], runs[k, 1], runs[k, 2], runs[k, 3]
        if blob < 0:
            continue
        inset = min(2, (stop - start) // 2)
        for inside, outside in (
            (start + inset, max(start - 2, 0)),
            (stop - 1 - inset, min(stop + 1, columns - 1)),
        ):
            in_frame[blob] += _distance(frame, r, inside, outside)
            in_room[blob] += _distance(room, r, inside, outside) * light[0]
            moving[blob] += (
                min(stills[r, inside], stills[r, start], stills[r, stop - 1]) < 2 * GHOST_STILL_TICKS
            )
            ends[blob] += 1
    ghosts = (in_room > GHOST_EDGE_RATIO * in_frame) & (moving < GHOST_MOVING_SHARE * ends)
    for k in range(len(runs)):
        if runs[k, 3] >= 0 and ghosts[runs[k, 3]]:
            for c in range(runs[k, 1], runs[k, 2]):
                _absorb(frame, room, light, runs[k, 0], c)


@kernel()
def erode_ghosts(
    frame: np.ndarray,
    room: np.ndarray,
    stills: np.ndarray,
    kinds: np.ndarray,
    runs: np.ndarray,
    light: np.ndarray,
    contrast: float,
) -> None:
    """The same test on each end of each run, for a ghost that still touches the person who left it.

    The run is relearnt from outside, for as long as the frame is still and like the background beside it.
    """
    columns = stills.shape[1]
    for k in range(len(runs)):
        r, start, stop = runs[k, 0], np.int64(runs[k, 1]), np.int64(runs[k, 2])
        for step in range(-1, 2, 2):
            first, last = (start, stop) if step > 0 else (stop - 1, start - 1)
            outside = first - 2 * step
            if not 0 <= outside < columns or kinds[r, outside]:
                continue
            for c in range(first, last, step):
                if stills[r, c] < GHOST_STILL_TICKS:
                    break
                in_frame, in_room = _distance(frame, r, c, outside), _distance(room, r, c, outside)
                if in_frame > 2 * contrast or in_room * light[0] < GHOST_EDGE_RATIO * in_frame:
                    break
                _absorb(frame, room, light, r, c)


@kernel(inline="always")
def _distance(planes: np.ndarray, r: int, a: int, b: int) -> float:
    total = 0.0
    for plane in range(3):
        total += abs(float(planes[plane, r, a]) - float(planes[plane, r, b]))
    return total


@kernel(inline="always")
def _absorb(frame: np.ndarray, room: np.ndarray, light: np.ndarray, r: int, c: int) -> None:
    room[0, r, c] = frame[0, r, c] / light[0]
    room[1, r, c] = frame[1, r, c] - light[1] - NEUTRAL_CHROMA
    room[2, r, c] = frame[2, r, c] - light[2] - NEUTRAL_CHROMA
