import numpy as np
import pytest

from gaitwatch.gait.walks.keypoints.cleaning import median


@pytest.mark.parametrize("values", [[3.0], [0.7, 0.1], [5.0, -1.0, 2.0], [1.0, np.nan, 2.0, 3.0]])
def test_the_median_is_numpys(values):
    np.testing.assert_equal(median(np.array(values)), np.median(values))
