import pytest

from gaitwatch.gait.camera import CameraSettings
from validation import crowds
from validation.masks import f1, our_masks, tracking


@pytest.mark.parametrize(("name", "floor"), [("HallAndMonitor", 0.80), ("IBMtest2", 0.87)])
def test_foreground_f1_stays_above_its_floor(real_data, name, floor):
    sequence = real_data / "video/masks" / name
    assert f1(our_masks(sequence, CameraSettings()), sequence) >= floor


def test_tracking_stays_above_its_floor(real_data):
    figures = tracking(real_data / "video/tracks")
    assert figures["recall_alone"] >= 0.19
    assert figures["precision"] >= 0.24


@pytest.mark.usefixtures("pose_weights")
@pytest.mark.parametrize(("name", "mota", "idf1"), [("campus", 0.6, 0.75), ("corridor", 0.5, 0.55)])
def test_tracking_with_pose_stays_above_its_floor(real_data, name, mota, idf1):
    clip, truth, _ = crowds.scenes(real_data)[name]
    found, records = crowds.follow(clip)
    figures = crowds.score(truth, found, 0.3)
    assert (
        figures["mota"] >= mota and figures["idf1"] >= idf1 and not any(record["alert"] for record in records)
    )
