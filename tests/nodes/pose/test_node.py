from dataclasses import replace

import numpy as np
import pytest

from gaitwatch.gait import render
from gaitwatch.gait.camera import CALIBRATING, WATCHING
from gaitwatch.gait.samples import Keypoints, PoseInput
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.nodes.contract.messages import Crops, Declined, Poses
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.nodes.pose.node import PoseNode
from gaitwatch.nodes.pose.sampling import AdaptiveSampling
from gaitwatch.nodes.pose.scheduler import Scheduler
from tests.gait.pose.test_tracker import CAMERA, NO_MASK, walker
from tests.harness.keypoints import ORIGIN, cycle

LIVE = replace(ORIGIN, live=True)
SOURCES = [SourceSettings(name="corridor", url="a.mp4")]


def crops(motions, origin):
    for number, picture in enumerate(render.shoot(motions, CAMERA, render.Look(lifelike=True)), 1):
        yield Crops(
            origin, 0.0, PoseInput(picture.time_s, picture.yuv, (640, 480), CALIBRATING, NO_MASK), number
        )


def test_someone_who_fills_a_narrow_view_gets_every_frame_at_first():
    for width_px, in_doubt in ((250, {1}), (600, set())):
        points = np.ones((1, 27, 3), np.float32)
        points[0, :, 1] = np.linspace(0, 100, 27)
        sampling = AdaptiveSampling(lambda: None)
        sampling.push(Keypoints(0.0, [1], points, (width_px, 200)))
        assert sampling.in_doubt == in_doubt


def test_under_strain_some_live_walkers_wait_and_the_others_keep_their_place(weights_folder):
    node, answers = PoseNode(Config(sources=SOURCES), weights_folder, scheduler=Scheduler()), []
    for message in list(crops([walker(0.8), walker(0), walker(-0.8)], LIVE))[:24]:
        node.lag_s = 0.6 * (message.number == 17)
        list(node.tick(10 + message.frame.time_s))
        assert not list(node.handle(message)) and node.busy
        list(node.tick(10.01 + message.frame.time_s))
        answers += [answer.sample for _, answer in node.work()]
    assert len(answers[15].tracks) == 3 and answers[15].waiting == []
    assert answers[16].waiting and set(answers[-1].waiting) <= set(answers[16].waiting)


def test_far_behind_a_live_source_is_declined_and_a_file_is_not(weights_folder):
    node = PoseNode(Config(sources=SOURCES), weights_folder, scheduler=Scheduler())
    node.lag_s, frame = 3.0, PoseInput(0.0, np.full((72, 48), 128, np.uint8), (48, 48), WATCHING, NO_MASK)
    answers = [answer for origin in (LIVE, ORIGIN) for _, answer in node.handle(Crops(origin, 0.0, frame, 1))]
    list(node.tick(0.1))
    assert [type(answer) for answer in answers + [each for _, each in node.work()]] == [Poses, Declined]


@pytest.mark.parametrize(
    ("side", "heading_deg", "every_frame", "share_read"),
    [(None, 90, False, 0.5), (None, 90, True, 1.0), (None, 0, False, 1.0), ("left", 90, False, 0.5)],
)
def test_the_frames_between_key_frames_go_to_those_who_need_them(
    weights_folder, side, heading_deg, every_frame, share_read
):
    node = PoseNode(Config(sources=SOURCES, models={"pose_every_frame": every_frame}), weights_folder)
    motion = render.place(walk(cycle(side), 3.2).motion, 4.0, 0, heading_deg, start_s=0)
    answers = [answer.sample for message in crops([motion], ORIGIN) for _, answer in node.handle(message)]
    read = [bool(each.tracks and np.nansum(each.points[0, :, 2])) for each in answers]
    assert np.mean(read[8:20]) == pytest.approx(share_read, abs=0.1)
    assert not side or np.mean(read[-10:-4]) == 1  # a limp has come into doubt by then
