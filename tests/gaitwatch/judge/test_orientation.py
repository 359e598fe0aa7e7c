import av
import cv2
import numpy as np
import pytest

import gaitwatch
from gaitwatch.gait.pose.weights import VARIABLE
from gaitwatch.judge.orientation import set_upright
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.setup.camera_view import judge_view, watch
from tests.harness.site import CLIPS
from tests.nodes.acquire.test_gate import encode


def turned(folder, degrees, **settings):
    def turn(image):
        if degrees % 90 == 0:
            return np.ascontiguousarray(np.rot90(image, degrees // 90))
        height, width = image.shape[:2]
        return cv2.warpAffine(
            image, cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1), (width, height)
        )

    with av.open(str(CLIPS / "left_limp.mp4")) as clip:
        fps = round(clip.streams.video[0].average_rate / 2)
        images = [turn(frame.to_ndarray(format="bgr24")) for frame in list(clip.decode(video=0))[::2]]
    path = encode(folder / "a.mp4", images, "libx264", {"preset": "ultrafast"}, fps)
    return SourceSettings(name="a", url=str(path), **settings)


@pytest.mark.parametrize("degrees", [0, -90, 180, 25])
def test_a_turn_is_found(tmp_path, weights_folder, caplog, degrees):
    found = set_upright(turned(tmp_path, degrees), weights_folder).rotate_deg
    assert abs(((found or 0) - degrees + 180) % 360 - 180) <= 4
    assert ("is not upright" in caplog.text) == bool(degrees)


def test_a_clip_on_its_side_is_judged_as_if_it_were_upright(tmp_path, weights_folder, monkeypatch):
    monkeypatch.setenv(VARIABLE, str(weights_folder))
    assert [walk["gait"] for walk in gaitwatch.analyze(turned(tmp_path, 90).url)] == ["left_limp"]


def test_without_pose_it_is_said_and_check_does_not_advise_zooming(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv(VARIABLE, "none")
    source = turned(tmp_path, 90)
    gaitwatch.analyze(source.url)
    assert "set rotate_deg = " in caplog.text
    works, said = judge_view(watch(Config(), source.model_copy(update={"loop": True}), 10))
    assert "a: what moves is not upright" in caplog.text
    assert not works and "rotate_deg" in said and "Zoom" not in said
