"""Relearns ghosts (Cucchiara et al. 2003): the holes left by people who were in the first frame.

A ghost is still, and its rim is an edge in the learnt background and not in the frame. `stills` counts, in
hundredths of a second, how long each cell has not changed.
"""

import cv2
import numpy as np

from gaitwatch.gait.kernel import kernel
from gaitwatch.gait.silhouette.pixels import NEUTRAL_CHROMA

BRIEFLY_STILL = 12  # ticks, after which a ghost is cleared from a young background
STILL = 24  # ticks, after which a cell of a blob's rim is not moving
LONG_STILL = 200  # ticks, after which a ghost is cleared from an old background
EDGE_RATIO = 1.5  # a ghost's rim is this much stronger in the background than in the frame
MOVING_SHARE = 0.35  # a blob is moving if this much of its rim is
WIDEST_PERSON = 0.2  # of the picture's height
WIDEST_TRUNK = 0.4  # of its person's height
PLAIN = 2.0  # least contrasts; a background that varies less is even
STARK = 6.0  # least contrasts; a ghost that stands out more from an even background is painted out


def inpaint_first_frame(bg: np.ndarray, moved_early: np.ndarray, contrast: float) -> None:
    """Takes someone who was already walking out of the first frame, in each row that is even on both sides.

    They are in `moved_early`: something upright, away from the picture's edge, that began to move at once.
    """
    rows, columns = moved_early.shape
    joined = cv2.morphologyEx(moved_early, cv2.MORPH_CLOSE, np.ones((rows // 12, 3), np.uint8))
    for left, top, width, height, _ in cv2.connectedComponentsWithStats(joined)[2][1:].tolist():
        if moved_early[top : top + height, left : left + width].max() < 2:
            continue
        left, right = left - 2, left + width + 1
        if height < max(2 * width, rows / 8) or left < width or right + width >= columns:
            continue
        for r in range(max(top - 1, 0), min(top + height + 1, rows)):
            beside = bg[:, r, [left - width // 2, left, right, right + width // 2]]
            if np.ptp(beside, axis=1).sum() < PLAIN * contrast:
                bg[:, r, left:right] = beside.mean(axis=1, keepdims=True)


@kernel()
def clear_ghosts(
    frame: np.ndarray, model: tuple[np.ndarray, ...], runs: np.ndarray, contrast: float, young: bool
) -> None:
    """A ghost that stands alone goes at once. One that touches somebody is eaten from its ends, run by run.

    That can also eat someone who is dressed like the wall. So once the background is no longer `young`, it
    takes only cells that have long been still, beside someone who is on the move.
    """
    bg, light, stills, kinds = model
    if not len(runs):
        return
    is_hollow, is_moving = _classify_edges(frame, bg, stills, runs, light[0])
    rows, columns = stills.shape
    least_still = BRIEFLY_STILL if young else LONG_STILL
    for k in range(len(runs)):
        r, start, stop, blob = runs[k, 0], runs[k, 1], runs[k, 2], runs[k, 3]
        if blob >= 0 and is_hollow[blob] and not is_moving[blob]:
            for c in range(start, stop):
                _absorb(frame, bg, light, r, c)
        elif young or (blob >= 0 and is_moving[blob]):
            for step in range(-1, 2, 2):
                first = start if step > 0 else stop - 1
                last = first + step * (stop - start)
                outside = first - 2 * step
                if stills[r, first] < least_still or not 0 <= outside < columns:
                    continue
                if young and (kinds[r, outside] or _gap_beside(runs, k, -step) < WIDEST_PERSON * rows):
                    continue  # that may be the person in front of their own ghost, and no true background
                for c in range(first, last, step):
                    in_frame, in_bg = _distance(frame, r, c, outside), _distance(bg, r, c, outside)
                    is_ghost = in_frame < 2 * contrast and in_bg * light[0] > EDGE_RATIO * in_frame
                    if stills[r, c] < least_still or not is_ghost:
                        break
                    _absorb(frame, bg, light, r, c)


@kernel()
def add_hidden_parts(
    frame: np.ndarray, bg: np.ndarray, runs: np.ndarray, contrast: float, tallest: int, mask: np.ndarray
) -> bool:
    """Add to `mask` what someone's own ghost hides of them. Returns whether there was any.

    Where a run ends at an edge of the background and the frame has none, the person goes on to the end of
    the ghost. That must come within the `tallest` blob's trunk width, with the same background beyond it.
    """
    columns, reach, grown = mask.shape[1], int(WIDEST_TRUNK * tallest), False
    for k in range(len(runs)):
        r, start, stop = runs[k, 0], runs[k, 1], runs[k, 2]
        for step in range(-1, 2, 2):
            end = stop - 1 if step > 0 else start
            inside, outside = end - step * min(1, stop - start - 1), end + 2 * step
            if not 0 <= outside < columns or _distance(frame, r, inside, outside) > 2 * contrast:
                continue
            if _distance(bg, r, inside, outside) < 3 * contrast:
                continue
            left, right, c = max(end - reach, 1), min(end + reach, columns - 2), outside
            while left < c < right and _distance(bg, r, c, outside) < 2 * contrast:
                c += step
            beyond = c + 2 * step
            if not left < c < right or _distance(bg, r, inside, beyond) > 4 * contrast:
                continue
            grown, plain = True, True
            for other in (left, right, inside):
                plain &= _distance(bg, r, other, beyond) < PLAIN * contrast
            stark = _distance(bg, r, outside, beyond) > STARK * contrast
            for hidden in range(end, beyond, step):
                mask[r, hidden] |= _distance(frame, r, hidden, outside) < 2 * contrast
            if plain and stark:
                for hidden in range(end, beyond, step):
                    for plane in range(3):
                        bg[plane, r, hidden] = bg[plane, r, beyond]
    return grown


@kernel()
def _classify_edges(
    frame: np.ndarray, bg: np.ndarray, stills: np.ndarray, runs: np.ndarray, gain: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each blob: whether its rim is an edge of the background alone, and whether it is moving."""
    columns, blobs = stills.shape[1], runs[:, 3].max() + 1
    in_frame, in_bg, moving, ends = np.zeros(blobs), np.zeros(blobs), np.zeros(blobs), np.zeros(blobs)
    for k in range(0, len(runs), 3):
        r, start, last, blob = runs[k, 0], runs[k, 1], runs[k, 2] - 1, runs[k, 3]
        if blob < 0:
            continue
        inset = min(2, (last - start) // 2)
        left, right = (start + inset, max(start - 2, 0)), (last - inset, min(last + 2, columns - 1))
        for inside, outside in (left, right):
            in_frame[blob] += _distance(frame, r, inside, outside)
            in_bg[blob] += _distance(bg, r, inside, outside) * gain
            moving[blob] += min(stills[r, inside], stills[r, start], stills[r, last]) < STILL
            ends[blob] += 1
    return in_bg > EDGE_RATIO * in_frame, moving >= MOVING_SHARE * ends


@kernel(inline="always")
def _gap_beside(runs: np.ndarray, k: int, side: int) -> float:
    other = k + side
    if not 0 <= other < len(runs) or runs[other, 0] != runs[k, 0]:
        return np.inf
    return runs[max(k, other), 1] - runs[min(k, other), 2]


@kernel(inline="always")
def _distance(planes: np.ndarray, r: int, a: int, b: int) -> float:
    total = 0.0
    for plane in range(3):
        total += abs(float(planes[plane, r, a]) - float(planes[plane, r, b]))
    return total


@kernel(inline="always")
def _absorb(frame: np.ndarray, bg: np.ndarray, light: np.ndarray, r: int, c: int) -> None:
    bg[0, r, c] = frame[0, r, c] / light[0]
    bg[1, r, c] = frame[1, r, c] - light[1] - NEUTRAL_CHROMA
    bg[2, r, c] = frame[2, r, c] - light[2] - NEUTRAL_CHROMA
