import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gaitwatch.gait.silhouette.blobs import MOST_BLOBS, find_blobs, paint


@given(st.integers(1, 40), st.integers(1, 40), st.floats(0, 1), st.integers(0, 999))
def test_blobs_are_opencvs_connected_components(rows, columns, density, seed):
    mask = (np.random.default_rng(seed).random((rows, columns)) < density).astype(np.uint8)
    runs, blobs = find_blobs(mask, 3)
    stats = cv2.connectedComponentsWithStats(mask)[2][1:].tolist()
    expected = [[x, y, x + w, y + h, area] for x, y, w, h, area in stats if area >= 3]
    assert blobs[:, 4].tolist() == sorted((box[4] for box in expected), reverse=True)[:MOST_BLOBS]
    assert all(blob in expected for blob in blobs.tolist())
    painted = np.zeros_like(mask)
    paint(runs, np.ones(len(blobs), bool), painted)
    assert (painted > 0).sum() == (mask & painted).sum() == blobs[:, 4].sum()
