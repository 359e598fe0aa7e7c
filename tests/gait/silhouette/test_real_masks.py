import pytest

from benchmarks.camera_masks import f1, our_masks, tracking
from gait.camera import CameraSettings


@pytest.mark.parametrize(("name", "floor"), [("HallAndMonitor", 0.80), ("IBMtest2", 0.87)])
def test_foreground_f1_stays_above_its_floor(real_data, name, floor):
    sequence = real_data / "video/masks" / name
    assert f1(our_masks(sequence, CameraSettings()), sequence) >= floor


def test_tracking_stays_above_its_floor(real_data):
    figures = tracking(real_data / "video/tracks")
    assert figures["recall_alone"] >= 0.2
    assert figures["precision"] >= 0.18
