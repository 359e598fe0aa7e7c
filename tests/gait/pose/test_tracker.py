"""The real network, on rendered people."""

import numpy as np
import pytest

from gaitwatch.gait import render
from gaitwatch.gait.camera import CALIBRATING, CameraSettings
from gaitwatch.gait.figures import SURE_SCORE, box_of, overlap
from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.pose.estimator import load_estimator
from gaitwatch.gait.pose.tracker import PoseTracker
from gaitwatch.gait.render.film import DEFAULT_LOOK
from gaitwatch.gait.samples import PoseInput
from gaitwatch.gait.simulator.walk import walk
from tests.harness.keypoints import cycle

CAMERA = render.Camera(fps=15)
NO_MASK = np.zeros((2, 2), np.uint8)


@pytest.fixture(scope="module")
def network(weights_folder):
    return load_estimator(weights_folder)


def walker(side_m, heading_deg=0):
    return render.place(walk(cycle(), 2.0).motion, 3.5, side_m, heading_deg, start_s=0)


def follow(network, motions, resting=(), look=DEFAULT_LOOK, **settings):
    tracker = PoseTracker(network, CameraSettings(**settings))
    pictures = list(render.shoot(motions, CAMERA, look))[:-2]
    return [
        tracker.push(PoseInput(p.time_s, p.yuv, (640, 480), CALIBRATING, NO_MASK), resting, in_doubt=(1, 2))
        for p in pictures
    ]


def test_two_people_abreast_from_the_first_frame_keep_a_track_each(network):
    motions = [walker(0.35), walker(-0.35)]
    frames, tracks = follow(network, motions), [set(), set()]
    for keypoints in frames[10:]:
        assert len(keypoints.tracks) == 2
        for motion, theirs in zip(motions, tracks, strict=True):
            true = box_of(CAMERA.project(motion.joints[np.abs(motion.time_s - keypoints.time_s).argmin()])[0])
            theirs |= {
                t
                for t, points in zip(keypoints.tracks, keypoints.points, strict=True)
                if overlap(box_of(points), true) > 0.5
            }
    assert sorted(map(sorted, tracks)) == [[1], [2]]


def test_a_settled_walker_costs_a_glance_and_gives_no_evidence(network):
    runs = []
    for resting in ((), (1,)):
        before, frames = network.runs, follow(network, [walker(0)], resting)
        runs.append(network.runs - before)
    assert runs[1] < runs[0] - 15
    assert frames[-1].tracks == [1] and not any(np.nansum(frame.points[..., 2]) for frame in frames[5:])


@pytest.mark.parametrize("zone", ["watch", "ignore"])
def test_zones_hold_for_pose_too(network, zone):
    left_half = [[(0, 0), (0.5, 0), (0.5, 1), (0, 1)]]
    [points] = follow(network, [walker(0.7), walker(-0.7)], **{zone: left_half})[-1].points
    assert (box_of(points)[0] < 320) == (zone == "watch")


@pytest.mark.parametrize(("carried", "doubted"), [(None, False), ("phone", False), ("pram", True)])
def test_feet_behind_a_pram_are_doubted_though_the_network_scores_them_well(network, carried, doubted):
    look = render.Look(lifelike=True, carried=carried)
    frames = follow(network, [walker(0, heading_deg=10)], look=look)[12:]
    assert all(len(frame.tracks) == 1 for frame in frames)
    unsure = np.mean([frame.points[0, ANKLES, 2].max() < SURE_SCORE for frame in frames])
    assert unsure > 0.7 if doubted else unsure == 0
