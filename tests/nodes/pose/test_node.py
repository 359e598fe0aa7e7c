from dataclasses import replace

import numpy as np

from gaitwatch.gait import render
from gaitwatch.gait.camera import CALIBRATING, WATCHING
from gaitwatch.gait.samples import Glimpse
from gaitwatch.nodes.contract.messages import Crops, Declined, Poses
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.nodes.pose.node import PoseNode
from tests.gait.pose.test_people import CAMERA, NO_MASK, walker
from tests.harness.keypoints import ORIGIN


def test_under_strain_some_live_walkers_wait_and_the_others_keep_every_frame(weights_folder):
    node = PoseNode(Config(sources=[SourceSettings(name="corridor", url="a.mp4")]), weights_folder)
    answers = []
    for frame, picture in enumerate(list(render.shoot([walker(0.6), walker(-0.6)], CAMERA))[:26]):
        list(node.tick(10 + picture.time_s))
        glimpse = Glimpse(picture.time_s, picture.yuv, (640, 480), CALIBRATING, NO_MASK)
        [(_, answer)] = node.handle(
            Crops(replace(ORIGIN, live=True), 0.0, glimpse, 1 + frame + 3 * (frame > 15))
        )
        answers.append(answer.sample)
    assert len(answers[15].tracks) == 2 and answers[15].waiting == []
    assert len({tuple(sample.waiting) for sample in answers[16:]}) == len(answers[-1].waiting) == 1


def test_behind_a_long_queue_a_live_source_is_declined_and_a_file_is_not(weights_folder):
    node = PoseNode(Config(sources=[SourceSettings(name="corridor", url="a.mp4")]), weights_folder)
    node.lag_s, glimpse = 1.5, Glimpse(0.0, np.full((72, 48), 128, np.uint8), (48, 48), WATCHING, NO_MASK)
    answers = [
        next(node.handle(Crops(replace(ORIGIN, live=live), 0.0, glimpse, 1)))[1] for live in (True, False)
    ]
    assert list(map(type, answers)) == [Declined, Poses]
