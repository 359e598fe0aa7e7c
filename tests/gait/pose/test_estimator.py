import shutil
import subprocess
import tarfile

import cv2
import numpy as np
import pytest

import gaitwatch
from gaitwatch.gait.joints import KEYPOINTS, Joint
from gaitwatch.gait.pose.blazepose import BlazePose
from gaitwatch.gait.pose.estimator import PoseEstimator, load_estimator
from gaitwatch.gait.pose.model import Circle, Landmarks
from gaitwatch.gait.pose.weights import DETECTOR, LANDMARKS
from gaitwatch.gait.samples import Picture
from tests.harness.site import CLIPS


class Brightest:
    """A pose model that puts every joint on the brightest part of its crop."""

    detector_px, landmarks_px = 64, 128

    def __init__(self, _weights=None):
        self.crops = []

    def detect(self, rgb):
        return [self.estimate(rgb).circle]

    def estimate(self, rgb):
        self.crops.append(rgb)
        y, x = np.argwhere(rgb.sum(axis=2) >= 0.9 * rgb.sum(axis=2).max()).mean(axis=0) + 0.5
        return Landmarks(0.9, Circle(x, y, len(rgb) / 4), np.tile([x, y, 1.0], (27, 1)), np.ones(27))


def picture_of(rgb):
    return Picture(0.0, cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_I420))


def test_a_model_of_the_users_own_sees_true_colours_and_is_answered_in_the_pictures_pixels(tmp_path):
    rgb = np.zeros((200, 300, 3), np.uint8)
    rgb[60:76, 200:216] = 250, 200, 40
    estimator = load_estimator(tmp_path, f"{__name__}:Brightest")
    body = estimator.estimate(picture_of(rgb), Circle(190, 90, 60))
    [circle] = estimator.detect(picture_of(rgb), 190, 90, 160)
    assert body.points[Joint.Neck] == pytest.approx([208, 68, 1], abs=1)
    assert (circle.x, circle.y, circle.radius) == pytest.approx((208, 68, 40), abs=1.5)
    assert estimator._model.crops[-2][45, 79] == pytest.approx([250, 200, 40], abs=4)


def test_a_crop_that_overhangs_the_picture_repeats_its_edge_for_someone_who_is_followed():
    model, picture = Brightest(), picture_of(np.full((100, 100, 3), 180, np.uint8))
    PoseEstimator(model).estimate(picture, Circle(90, 90, 40), own=np.zeros((27, 3)))
    PoseEstimator(model).estimate(picture, Circle(90, 90, 40))
    followed, searched = model.crops
    assert (np.abs(followed - 180.0) <= 1).all() and not searched[-1, -1].any()


@pytest.mark.parametrize(
    "model", ["nowhere:load", "math", "builtins:str", "absent.tflite", "pose_detection.tflite"]
)
def test_a_model_that_cannot_be_used_is_refused_by_name(weights_folder, model):
    with pytest.raises(gaitwatch.InputError, match=f"models.pose_model: {model} is no usable"):
        load_estimator(weights_folder, model)


def without_feet(weights):
    """As the many models are that know only COCO's joints."""

    class Coco(BlazePose):
        def estimate(self, rgb):
            found = super().estimate(rgb)
            found.points[
                [number for number, name in enumerate(KEYPOINTS) if name[:4] in ("Foot", "Heel")]
            ] = np.nan
            return found

    return Coco(weights / DETECTOR, weights / LANDMARKS)


def test_a_model_that_knows_no_feet_finds_a_limp(weights_folder, tmp_path):
    assert gait_with(f"{__name__}:without_feet", weights_folder, tmp_path) == "left_limp"


def gait_with(model, weights, folder):
    (config := folder / "site.toml").write_text(
        f"[models]\nweights_dir = '{weights}'\npose_model = '{model}'"
    )
    [walk] = gaitwatch.analyze(CLIPS / "left_limp.mp4", config=config)
    assert "+" in walk["model"] and load_estimator(weights, model).runs > 20  # the joints had their say
    return walk["gait"]


@pytest.mark.skipif(not shutil.which("npm"), reason="needs npm, to fetch the makers' lite network")
def test_the_lite_network_finds_a_limp_too(weights_folder, tmp_path):
    fetch = subprocess.run(
        ["npm", "pack", "@mediapipe/pose@0.5.1675469404"], cwd=tmp_path, capture_output=True
    )
    if fetch.returncode:
        pytest.skip("npm cannot fetch the makers' package")
    with tarfile.open(next(tmp_path.glob("*.tgz"))) as package:
        (lite := tmp_path / "lite.tflite").write_bytes(
            package.extractfile("package/pose_landmark_lite.tflite").read()
        )
    assert gait_with(str(lite), weights_folder, tmp_path) == "left_limp"
