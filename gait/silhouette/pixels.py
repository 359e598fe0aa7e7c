"""The per-cell kernels of the colour background model. Their inner loops have no branch, so they vectorise.

A cell is one pixel of a small picture, or 2×2 pixels of a large one. `frame` and `room` are (3, rows,
columns): luma, then the two chroma planes. `light` is the gain on luma and the two chroma offsets that
carry the learnt room to this frame's exposure and white balance.
"""

import numpy as np
from numpy import float32, uint8

from gait.kernel import kernel

SAME, SHADED, DIFFERENT = 0, 1, 3
"""A cell's kind. SHADED is brighter or darker as a shadow or reflection would be; bit 0 means changed."""

NEUTRAL_CHROMA = 128
BLACK = 16
NOISE_FACTOR = 3.5
DARKEST_SHADOW = 0.5
BRIGHTEST_GLOW = 1.25
CHROMA_WEIGHT = 1.4
TINT_NOISE_WEIGHT = 1.0
SHADOW_TINT = 0.12
"""Chroma change that a shadow may bring, per grey level of darkening."""
RATIO_ONE = 100
SHARP_EDGE = 16
"""The step in frame/room, in hundredths over two cells, that a soft shadow does not reach."""
STILL_LEVELS = 8


@kernel(fastmath=True)
def compare(
    frame: np.ndarray,
    room: np.ndarray,
    noise: np.ndarray,
    light: np.ndarray,
    contrast: float,
    kinds: np.ndarray,
    ratios: np.ndarray,
) -> None:
    """Fill `kinds`, and `ratios` with the frame's luma in hundredths of the room's."""
    y, u, v = frame[0].ravel(), frame[1].ravel(), frame[2].ravel()
    room_y, room_u, room_v = room[0].ravel(), room[1].ravel(), room[2].ravel()
    spread, kind, ratio = noise.ravel(), kinds.ravel(), ratios.ravel()
    gain, shift_u, shift_v, least = light[0], light[1], light[2], float32(contrast)
    for i in range(y.size):
        expected = min(room_y[i] * gain, float32(255))
        step = abs(float32(y[i]) - expected)
        shade = (float32(y[i]) + float32(BLACK)) / (expected + float32(BLACK))
        dimmed = min(shade, float32(1))
        tint = abs(float32(u[i]) - float32(NEUTRAL_CHROMA) - shift_u - room_u[i] * dimmed)
        tint += abs(float32(v[i]) - float32(NEUTRAL_CHROMA) - shift_v - room_v[i] * dimmed)
        limit = max(least, spread[i] * float32(NOISE_FACTOR))
        coloured = tint * float32(CHROMA_WEIGHT) > limit + step * float32(SHADOW_TINT * CHROMA_WEIGHT)
        changed = step > limit
        beyond_shadow = (shade < float32(DARKEST_SHADOW)) | (shade > float32(BRIGHTEST_GLOW))
        kind[i] = DIFFERENT if coloured | (changed & beyond_shadow) else uint8(changed)
        ratio[i] = uint8(np.int32(min(shade * float32(RATIO_ONE), float32(255))))


@kernel()
def promote_sharp(kinds: np.ndarray, ratios: np.ndarray) -> None:
    """A shaded cell on a sharp edge of the ratio image is an object's rim: indoor shadows are soft."""
    columns = kinds.shape[1]
    ratio, kind = ratios.ravel(), kinds.ravel()[columns:-columns]
    above, below, left, right = ratio, ratio[2 * columns :], ratio[columns - 1 :], ratio[columns + 1 :]
    for i in range(kind.size):
        across = uint8(max(left[i], right[i]) - min(left[i], right[i]))
        down = uint8(max(above[i], below[i]) - min(above[i], below[i]))
        sharp = max(across, down) > uint8(SHARP_EDGE)
        kind[i] = DIFFERENT if sharp & (kind[i] == SHADED) else kind[i]


@kernel()
def enclose(kinds: np.ndarray, mask: np.ndarray) -> None:
    """Mark different cells, and shaded cells that lie between different ones along both row and column."""
    rows, columns = kinds.shape
    reach = np.zeros(columns, uint8)
    for r in range(rows):
        kind, out = kinds[r], mask[r]
        for c in range(columns):
            reach[c] = (kind[c] >> 1) | (kind[c] & reach[c])
            out[c] = reach[c]
    reach[:] = 0
    for r in range(rows - 1, -1, -1):
        kind, out = kinds[r], mask[r]
        shaded = uint8(0)
        for c in range(columns):
            reach[c] = (kind[c] >> 1) | (kind[c] & reach[c])
            out[c] &= reach[c]
            shaded |= out[c] & ~(kind[c] >> 1)
        if shaded:
            _drop_open_ends(kind, out)


@kernel()
def _drop_open_ends(kind: np.ndarray, out: np.ndarray) -> None:
    columns = kind.size
    c = 0
    while c < columns:
        if out[c] and kind[c] == SHADED:
            before = after = c
            while before >= 0 and kind[before] == SHADED:
                before -= 1
            while after < columns and kind[after] == SHADED:
                after += 1
            if before < 0 or after == columns or kind[before] == SAME or kind[after] == SAME:
                out[c:after] = 0
            c = after
        c += 1


@kernel()
def count_still(luma: np.ndarray, anchors: np.ndarray, stills: np.ndarray, ticks: int) -> None:
    """Add `ticks` to each cell that has stayed near its anchor; restart and anchor anew the others."""
    y, anchor, still = luma.ravel(), anchors.ravel(), stills.ravel()
    step = uint8(ticks)
    for i in range(y.size):
        moved = uint8(max(y[i], anchor[i]) - min(y[i], anchor[i])) > uint8(STILL_LEVELS)
        anchor[i] = y[i] if moved else anchor[i]
        still[i] = uint8(0) if moved else uint8(min(still[i], uint8(255 - step)) + step)


@kernel(fastmath=True)
def learn_rows(
    frame: np.ndarray,
    room: np.ndarray,
    noise: np.ndarray,
    busy: np.ndarray,
    kinds: np.ndarray,
    held: np.ndarray,
    light: np.ndarray,
    rows: np.ndarray,
    elapsed_s: float,
    memory_s: float,
    patience_s: float,
) -> None:
    """Move `rows` of the room and its noise toward the frame.

    A changed cell learns only once it has been `busy` for `patience_s`, and never where a person is `held`.
    That takes in a bag or a lamp, and raises the noise of a screen or a clock until it is ignored.
    """
    dt, rate = float32(elapsed_s), float32(min(elapsed_s / memory_s, 1.0))
    patience, zero = float32(patience_s), float32(0)
    gain, middle_u, middle_v = (
        light[0],
        light[1] + float32(NEUTRAL_CHROMA),
        light[2] + float32(NEUTRAL_CHROMA),
    )
    weights, steps = np.empty(kinds.shape[1], float32), np.empty(kinds.shape[1], float32)
    for r in rows:
        y, u, v, kind, hold = frame[0, r], frame[1, r], frame[2, r], kinds[r], held[r]
        room_y, room_u, room_v, spread, busy_s = room[0, r], room[1, r], room[2, r], noise[r], busy[r]
        for c in range(y.size):
            same, free = kind[c] == SAME, hold[c] == 0
            change = -dt / float32(4) if same else (dt if free else zero)
            busy_s[c] = min(max(busy_s[c] + change, zero), patience * float32(2))
            settled = rate * float32(3) if busy_s[c] > patience else (rate if same else zero)
            weights[c] = min(settled, float32(1)) if free else (rate / float32(8) if same else zero)
        for c in range(y.size):
            step = float32(y[c]) / gain - room_y[c]
            room_y[c] += weights[c] * step
            steps[c] = abs(step) * gain
        for c in range(y.size):
            step_u = float32(u[c]) - middle_u - room_u[c]
            step_v = float32(v[c]) - middle_v - room_v[c]
            room_u[c] += weights[c] * step_u
            room_v[c] += weights[c] * step_v
            steps[c] = max(steps[c], (abs(step_u) + abs(step_v)) * float32(TINT_NOISE_WEIGHT))
        for c in range(y.size):
            spread[c] += weights[c] * (steps[c] - spread[c])
