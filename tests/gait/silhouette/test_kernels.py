"""The kernels that stand in for OpenCV's."""

import cv2
import numpy as np
import pytest

from gaitwatch.gait.silhouette.grid import upsample_twice
from gaitwatch.gait.silhouette.morphology import clean_mask


@pytest.mark.parametrize("shape", [(16, 16), (37, 53), (120, 160)])
def test_cleaning_is_a_median_and_a_closing(shape):
    mask = (np.random.default_rng(0).random(shape) < 0.4).view(np.uint8)
    median = cv2.medianBlur(np.pad(mask, 5, "edge"), 3)
    closed = cv2.morphologyEx(median, cv2.MORPH_CLOSE, np.ones((5, 3), np.uint8))[5:-5, 5:-5]
    assert 0 < closed.mean() < 1
    np.testing.assert_array_equal(clean_mask(mask), closed)


@pytest.mark.parametrize("shape", [(16, 16), (37, 53)])
def test_doubling_is_bilinear(shape):
    plane = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    out = np.empty(2 * np.array(shape), np.uint8)
    upsample_twice(plane, out)
    assert cv2.absdiff(out, cv2.resize(plane, None, fx=2, fy=2)).max() <= 1
