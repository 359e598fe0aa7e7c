from types import SimpleNamespace

import pytest

from gaitwatch.gait.pose.false_proposals import is_likely_false
from gaitwatch.gait.pose.model import HEIGHT_RADII, Circle

WALKER = SimpleNamespace(box=(170, 100, 230, 300), height=200.0, lost=False, has_moved=True)


@pytest.mark.parametrize(
    ("x", "foot_y", "height", "blob_px", "false"),
    [
        pytest.param(200, 120, 50, (20, 50), True, id="their head"),
        pytest.param(190, 420, 130, (40, 130), True, id="their reflection in the floor"),
        pytest.param(600, 300, 60, (60, 200), True, id="part of someone who enters"),
        pytest.param(260, 300, 110, (35, 110), False, id="a child at their hand"),
        pytest.param(400, 190, 60, (20, 60), False, id="someone far behind"),
        pytest.param(500, 300, 200, (180, 200), False, id="one of three abreast"),
    ],
)
def test_what_is_a_false_proposal(x, foot_y, height, blob_px, false):
    assert is_likely_false(Circle(x, foot_y - height / 2, height / HEIGHT_RADII), blob_px, [WALKER]) == false
