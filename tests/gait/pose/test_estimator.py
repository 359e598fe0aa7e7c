import numpy as np
import pytest

from gaitwatch.gait.pose import blazepose


def test_a_crop_that_overhangs_the_picture_repeats_its_edge_for_someone_who_is_followed(
    monkeypatch, tmp_path
):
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
    picture, circle = np.full((100, 100, 3), 180, np.uint8), blazepose.Circle(90, 90, 40)
    with pytest.raises(Seen) as followed:
        blazepose.BlazePose(tmp_path).look(picture, circle, own=np.zeros((27, 3)))
    with pytest.raises(Seen) as searched:
        blazepose.BlazePose(tmp_path).look(picture, circle)
    assert (followed.value.args[0] == 180).all() and not searched.value.args[0][-1, -1].any()
