"""The per-cell kernels of the colour background model. Their inner loops have no branch, so they vectorise.

A cell is one pixel of a small picture, or 2×2 pixels of a large one. `frame` and `bg` are (3, rows,
columns): luma, then the two chroma planes. `light` is the gain on luma and the two chroma offsets that
carry the learnt background to this frame's exposure and white balance.
"""

import numpy as np
from numpy import float32, uint8

from gaitwatch.gait.kernel import kernel

SAME, SHADED, DIFFERENT = 0, 1, 3
"""A cell's kind. SHADED is brighter or darker as a shadow or reflection would be; bit 0 means changed."""

NEUTRAL_CHROMA = 128
BLACK = 8  # midway between the black of full-range video and that of studio-range
RATIO_ONE = 100  # `ratios` are in hundredths
SHARP_SHIFT = 3  # over two cells, a soft shadow changes frame/background by less than an eighth
SHARP_MARGIN = 3  # hundredths, added to that
WIDEST_FILL = 80  # cells of shade that may lie inside a person
STILL_LEVELS = 8  # a cell that changes by less is still
LOW_BITS = np.uint64(0x0101010101010101)


@kernel(fastmath={"nnan", "nsz", "contract"})  # a true division is quicker here than an estimated one
def compare(
    frame: np.ndarray, model: tuple[np.ndarray, ...], limits: tuple[float, ...], out: tuple[np.ndarray, ...]
) -> None:
    """Fill `kinds`, and `ratios` with the frame's luma in hundredths of the background's."""
    (bg, noise, light), (kinds, ratios) = model, out
    y, u, v = frame[0].ravel(), frame[1].ravel(), frame[2].ravel()
    bg_y, bg_u, bg_v = bg[0].ravel(), bg[1].ravel(), bg[2].ravel()
    spread, kind, ratio = noise.ravel(), kinds.ravel(), ratios.ravel()
    middle_u, middle_v = light[1] + float32(NEUTRAL_CHROMA), light[2] + float32(NEUTRAL_CHROMA)
    least, noise_ratio, chroma_weight, shadow_tint, darkest, brightest = np.array(limits, float32)
    gain, black = light[0], float32(BLACK)
    for i in range(y.size):
        expected = min(bg_y[i] * gain, float32(255))
        step = abs(float32(y[i]) - expected)
        shade = max(float32(y[i]) - black, black) / max(expected - black, black)
        dimmed = min(shade, float32(1))
        tint = abs(float32(u[i]) - middle_u - bg_u[i] * dimmed)
        tint += abs(float32(v[i]) - middle_v - bg_v[i] * dimmed)
        limit = max(least, spread[i] * noise_ratio)
        coloured, changed = tint * chroma_weight > limit + step * shadow_tint, step > limit
        beyond_shadow = (shade < darkest) | (shade > brightest)
        kind[i] = DIFFERENT if coloured | (changed & beyond_shadow) else uint8(changed)
        ratio[i] = uint8(np.int32(min(shade * float32(RATIO_ONE), float32(255))))


@kernel()
def mark_sharp_edges(kinds: np.ndarray, ratios: np.ndarray) -> None:
    """A shaded cell on a sharp edge of the ratio image is an object's rim: indoor shadows are soft."""
    columns = kinds.shape[1]
    ratio, kind = ratios.ravel(), kinds.ravel()[columns:-columns]
    above, below, left, right = ratio, ratio[2 * columns :], ratio[columns - 1 :], ratio[columns + 1 :]
    ratio_here = ratio[columns:]
    for i in range(kind.size):
        across = uint8(max(left[i], right[i]) - min(left[i], right[i]))
        down = uint8(max(above[i], below[i]) - min(above[i], below[i]))
        sharp = max(across, down) > uint8((ratio_here[i] >> SHARP_SHIFT) + SHARP_MARGIN)
        kind[i] = DIFFERENT if sharp & (kind[i] == SHADED) else kind[i]


@kernel()
def fill_mask(kinds: np.ndarray, mask: np.ndarray) -> None:
    """Mark different cells, and each stretch of shaded cells that has different ones at both ends."""
    kind, out, columns = kinds.ravel(), mask.ravel(), kinds.shape[1]
    for i in range(kind.size):
        out[i] = kind[i] >> 1
    # Searched eight cells at a time, since few hold both a shaded cell and a different one before it.
    words = kind[: kind.size // 8 * 8].view(np.uint64)
    for word in range(1, words.size):
        shaded = words[word] & ~(words[word] >> np.uint64(1)) & LOW_BITS
        if not shaded or not (words[word] | words[word - 1]) & (LOW_BITS << np.uint64(1)):
            continue
        for start in range(8 * word, 8 * word + 8):
            if kind[start] == SHADED and kind[start - 1] == DIFFERENT:
                stop, last = start, min(start + WIDEST_FILL, (start - 1) // columns * columns + columns - 1)
                while stop < last and kind[stop] == SHADED:
                    stop += 1
                if kind[stop] == DIFFERENT:
                    out[start:stop] = 1


@kernel()
def count_still(luma: np.ndarray, anchors: np.ndarray, stills: np.ndarray, ticks: int) -> None:
    """Add `ticks` to each cell that has stayed near its anchor; restart and anchor anew the others."""
    y, anchor, still = luma.ravel(), anchors.ravel(), stills.ravel()
    step = uint8(ticks)
    for i in range(y.size):
        # As a mask of bits: a choice would become a conditional store, which AVX2 lacks for bytes.
        moved = uint8(255 * (uint8(max(y[i], anchor[i]) - min(y[i], anchor[i])) > uint8(STILL_LEVELS)))
        anchor[i] = anchor[i] & ~moved | y[i] & moved
        still[i] = uint8(min(still[i], uint8(255 - step)) + step) & ~moved


@kernel(fastmath=True)
def learn_rows(
    frame: np.ndarray,
    model: tuple[np.ndarray, ...],
    kinds: np.ndarray,
    frozen: np.ndarray,
    light: np.ndarray,
    rows: np.ndarray,
    times_s: tuple[float, ...],
) -> None:
    """Move `rows` of the background and its noise toward the frame.

    A changed cell learns only once it has been `busy` for `patience_s`, and never where a person is `frozen`.
    That takes in a bag or a lamp, and raises the noise of a screen or a clock until it is ignored.
    `busy` runs down under a person too, or it would mount up where one after another comes into view.
    """
    (bg, noise, busy), (elapsed_s, memory_s, patience_s) = model, times_s
    dt, rate = float32(elapsed_s), float32(min(elapsed_s / memory_s, 1.0))
    middle_u, middle_v = light[1] + float32(NEUTRAL_CHROMA), light[2] + float32(NEUTRAL_CHROMA)
    gain, patience, zero, one = light[0], float32(patience_s), float32(0), float32(1)
    # Each loop fills a row of its own. Updating one in place would take a masked store, which is slow on AMD.
    scratch = np.empty((3, kinds.shape[1]), float32)
    weights, luma_steps, chroma_steps = scratch[0], scratch[1], scratch[2]
    for r in rows:
        y, u, v, kind, hold = frame[0, r], frame[1, r], frame[2, r], kinds[r], frozen[r]
        bg_y, bg_u, bg_v, spread, busy_s = bg[0, r], bg[1, r], bg[2, r], noise[r], busy[r]
        for c in range(y.size):
            same, free = float32(kind[c] == SAME), float32(hold[c] == 0)
            unexplained = (one - same) * free
            change = dt * (unexplained - (one - unexplained) / float32(4))
            busy_s[c] = min(max(busy_s[c] + change, zero), patience * float32(2))
            settled = min(rate * float32(3), one) if busy_s[c] > patience else rate * same
            weights[c] = free * settled + (one - free) * same * rate / float32(8)
        for c in range(y.size):
            step = float32(y[c]) / gain - bg_y[c]
            bg_y[c] += weights[c] * step
            luma_steps[c] = abs(step) * gain
        for c in range(y.size):
            step_u = float32(u[c]) - middle_u - bg_u[c]
            step_v = float32(v[c]) - middle_v - bg_v[c]
            bg_u[c] += weights[c] * step_u
            bg_v[c] += weights[c] * step_v
            chroma_steps[c] = abs(step_u) + abs(step_v)
        for c in range(y.size):
            change = weights[c] * (max(luma_steps[c], chroma_steps[c]) - spread[c])
            spread[c] += change * float32(kind[c] != SHADED)
