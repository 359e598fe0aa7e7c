import pytest

from nodes.acquire.camera import read_camera
from nodes.settings import SourceSettings


def test_a_camera_that_is_not_there_is_named(tmp_path):
    with pytest.raises(ConnectionError, match="no such camera"):
        next(read_camera(SourceSettings(name="desk", url=f"camera:{tmp_path}/video0")))
