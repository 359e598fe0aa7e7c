"""Connected pieces of a mask, as horizontal runs. All later work is on runs, of which there are few."""

import numpy as np

from gaitwatch.gait.kernel import kernel

MOST_BLOBS = 48  # three pieces for each of the most tracks


@kernel()
def find_blobs(mask: np.ndarray, least_area: int) -> tuple[np.ndarray, np.ndarray]:
    """Runs (row, start, stop, blob) from the top down, and blobs (left, top, right, bottom, area).

    Blobs come largest first. A run of a blob that is too small, or beyond `MOST_BLOBS`, has blob -1.
    """
    runs = _find_runs(mask)
    roots = _connect(runs)
    areas = np.zeros(len(runs), np.int32)
    for k in range(len(runs)):
        areas[roots[k]] += runs[k, 2] - runs[k, 1]
    large = np.flatnonzero(areas >= least_area)
    numbers = np.full(len(runs), -1, np.int32)
    blobs = np.zeros((min(len(large), MOST_BLOBS), 5), np.int32)
    for number in range(len(blobs)):
        root = large[np.argmax(areas[large])]
        numbers[root] = number
        blobs[number, 0], blobs[number, 1], blobs[number, 4] = runs[root, 1], runs[root, 0], areas[root]
        areas[root] = 0
    for k in range(len(runs)):
        number = runs[k, 3] = numbers[roots[k]]
        if number >= 0:
            blobs[number, 0] = min(blobs[number, 0], runs[k, 1])
            blobs[number, 2] = max(blobs[number, 2], runs[k, 2])
            blobs[number, 3] = runs[k, 0] + 1
    return runs, blobs


@kernel()
def _find_runs(mask: np.ndarray) -> np.ndarray:
    rows, columns = mask.shape
    runs = np.empty((rows * (columns // 2 + 1), 4), np.int32)
    # A row's edges are marked in one vector pass, and then searched eight at a time.
    edges = np.zeros(columns // 8 * 8 + 8, np.uint8)
    words, inner = edges.view(np.uint64), edges[1:]
    n = 0
    for r in range(rows):
        row, following = mask[r], mask[r, 1:]
        for c in range(columns - 1):
            inner[c] = row[c] ^ following[c]
        edges[0], edges[columns] = row[0], row[columns - 1]
        start = -1
        for word in range(words.size):
            if words[word]:
                for c in range(8 * word, 8 * word + 8):
                    if edges[c] and start < 0:
                        start = c
                    elif edges[c]:
                        runs[n, 0], runs[n, 1], runs[n, 2] = r, start, c
                        n, start = n + 1, -1
    return runs[:n].copy()


@kernel()
def _connect(runs: np.ndarray) -> np.ndarray:
    """For each run, the first run of its 8-connected piece (union-find)."""
    parent = np.arange(len(runs))
    above = 0
    for k in range(len(runs)):
        row, start, stop = runs[k, 0], runs[k, 1], runs[k, 2]
        while runs[above, 0] < row - 1 or (runs[above, 0] == row - 1 and runs[above, 2] < start):
            above += 1
        other = above
        while runs[other, 0] == row - 1 and runs[other, 1] <= stop:
            a, b = other, k
            while parent[a] != a:
                parent[a] = a = parent[parent[a]]
            while parent[b] != b:
                b = parent[b]
            parent[max(a, b)] = min(a, b)
            other += 1
    for k in range(len(runs)):
        parent[k] = parent[parent[k]]
    return parent


@kernel()
def paint(runs: np.ndarray, chosen: np.ndarray, mask: np.ndarray) -> None:
    """Set to 255 the runs of the `chosen` blobs."""
    for k in range(len(runs)):
        if runs[k, 3] >= 0 and chosen[runs[k, 3]]:
            mask[runs[k, 0], runs[k, 1] : runs[k, 2]] = 255
