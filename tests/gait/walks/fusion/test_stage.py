"""Outlines of a rendered walk, with the same walk's joints as a perfect network would find them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gaitwatch.gait import render
from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.figures import as_fractions, box_of
from gaitwatch.gait.joints import KEYPOINTS, Joint
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.silhouette import Silhouettes
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.walks import reasons
from gaitwatch.nodes.contract.messages import Declined, Outlines, Poses
from tests.harness.keypoints import ORIGIN, cycle, events, events_of, records

CAMERA = render.Camera(width=320, height=240)


@cache
def filmed(side, heading_deg=0, distance_m=5.0):
    """Each frame's scene, and its keypoints."""
    motion, stage = (
        render.place(walk(cycle(side), distance_m).motion, heading_deg=heading_deg),
        Silhouettes(CameraSettings()),
    )
    frames = []
    for picture in render.shoot([motion], CAMERA):
        points = np.full((1, len(KEYPOINTS), 3), np.nan, np.float32)
        joints = motion.joints[np.abs(motion.time_s - picture.time_s).argmin()]
        points[0, : len(Joint), :2], points[0, : len(Joint), 2] = 4 * CAMERA.project(joints)[0], 0.9
        there = int(motion.time_s[0] <= picture.time_s <= motion.time_s[-1])
        frames.append(
            (stage.push(picture), Keypoints(picture.time_s, [5][:there], points[:there], (1280, 960)))
        )
    return frames


def both(frames, until_s=np.inf, since_s=0):
    return [
        s for scene, joints in frames for s in (joints, scene) if s is scene or since_s <= s.time_s < until_s
    ]


@pytest.mark.parametrize("side", [None, "left"])
def test_two_modalities_give_one_record(side):
    [alone] = records(scene for scene, _ in filmed(side))
    [record] = records(both(filmed(side)))
    assert record["gait"] == alone["gait"] == (f"{side}_limp" if side else "normal")
    assert record["track"] == 5 and record["model"].startswith(alone["model"] + "+")
    assert record["measures"]["cadence_spm"] == alone["measures"]["cadence_spm"]
    for each in (record, alone):  # each is where the person was just after that record's last step
        boxes = [
            as_fractions(box_of(k.points[0]), k.size)
            for _, k in filmed(side)
            if k.tracks and abs(k.time_s - each["end_s"]) < 0.5
        ]
        assert any(each["box"] == pytest.approx(box, abs=0.04) for box in boxes)


@pytest.mark.parametrize("span", [{"until_s": 2.0}, {"since_s": 3.5}])
def test_pose_that_dies_or_comes_late_loses_no_alert_and_adds_none(span):
    found = events(both(filmed("left"), **span))
    assert [(event.kind, event.record["gait"]) for event in found] == [
        ("alert", "left_limp"),
        ("walk", "left_limp"),
    ]


def served_until(frames, until_s):
    """The records, where pose declines every frame from then on."""
    messages = []
    for number, (scene, joints) in enumerate(frames, 1):
        served = scene.time_s < until_s
        messages += [
            Poses(ORIGIN, 0.0, joints, answers=number) if served else Declined(ORIGIN, 0.0, number),
            Outlines(ORIGIN, 0.0, scene, posed=number),
        ]
    return [event.record for event in events_of(messages) if event.kind == "walk"]


def test_a_verdict_on_a_part_of_the_walk_says_how_much_pose_it_got():
    shares = [served_until(filmed("left"), until_s)[0]["pose_share"] for until_s in (0, 2.5, np.inf)]
    assert shares[0] == 0 and 0.2 < shares[1] < 0.7 and shares[2] == 1


def test_a_walk_that_pose_had_no_time_for_is_not_blamed_on_the_view():
    across = filmed(None, 90, 3.0)
    assert [record["reason"] for record in records(scene for scene, _ in across)] == [reasons.NOT_FRONTAL]
    assert [record["reason"] for record in served_until(across, 0)] == [reasons.NO_TIME]
    assert [record["gait"] for record in served_until(across, np.inf)] == ["normal"]
    assert [record["gait"] for record in served_until(filmed("left"), 0)] == ["left_limp"]


def test_a_walk_that_pose_saw_whole_keeps_its_own_reason():
    hidden = [
        (scene, replace(k, points=k.points * np.float32([1, 1, 0]))) for scene, k in filmed(None, 90, 3.0)
    ]
    assert [record["reason"] for record in served_until(hidden, np.inf)] == [reasons.OCCLUDED]


def test_an_outline_with_two_people_in_it_speaks_for_neither():
    samples = []
    for (scene, joints), (_, normal) in zip(filmed("left"), filmed(None), strict=False):
        if joints.tracks and normal.tracks:
            unseen = joints.points * np.float32([1, 1, 0])
            samples += [
                Keypoints(
                    scene.time_s,
                    [5, 6],
                    np.concatenate([unseen, unseen + np.float32([9, 0, 0])]),
                    joints.size,
                ),
                scene,
            ]
    assert [record["gait"] for record in records(samples)] == ["undetermined"] * 2
