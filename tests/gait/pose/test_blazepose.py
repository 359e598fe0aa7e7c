import numpy as np
import pytest

from gaitwatch.gait.pose import blazepose


def test_a_crop_that_overhangs_the_picture_repeats_its_edge(monkeypatch, tmp_path):
    class Seen(Exception):
        pass

    class Network:
        def __init__(self, *_):
            pass

        def run(self, crop, *_):
            raise Seen(crop)

    monkeypatch.setattr(blazepose, "Runtime", Network)
    monkeypatch.setattr(blazepose, "keeping", lambda content, outputs: content)
    for name in (blazepose.DETECTOR, blazepose.LANDMARKS):
        (tmp_path / name).touch()
    with pytest.raises(Seen) as seen:
        blazepose.BlazePose(tmp_path).look(
            np.full((100, 100, 3), 180, np.uint8), blazepose.Circle(90, 90, 40)
        )
    assert (seen.value.args[0] == 180).all()
