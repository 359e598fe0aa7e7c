import pytest
from pydantic import ValidationError

from gaitwatch.gait.camera import CameraSettings

IN_A_LINE = [{"picture": (x / 4, x / 4), "floor_m": (x, x * x)} for x in range(4)]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"camera_height_m": 2.0}, "both or neither"),
        ({"floor_points": IN_A_LINE}, "one line"),
        ({"floor_points": IN_A_LINE, "camera_height_m": 2, "camera_tilt_deg": 10}, "not both"),
        ({"watch": [[[0, 0], [1, 1]]]}, "at least 3"),
        ({"ignore": [[[0, 0], [640, 0], [640, 40]]]}, "less than or equal to 1"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, words):
    with pytest.raises(ValidationError, match=words):
        CameraSettings(**settings)
