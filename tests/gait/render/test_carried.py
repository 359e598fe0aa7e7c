import itertools
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

import gaitwatch
from gaitwatch.gait import render
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.render.look import CarriedObject
from gaitwatch.gait.simulator.walk import walk
from tests.harness.keypoints import cycle
from validation.rendered_crowds import scene

LOOK = render.Look(lifelike=True, noise=0)
CAMERA = render.Camera(1.6, 8.0, 0.0, 34.0, 640, 360, fps=15)


def crossing(side=None):
    motion = render.place(walk(cycle(side), 4.5).motion, 6.0, heading_deg=90)
    return Motion(motion.time_s, motion.joints - motion.joints[:, 0].mean(axis=0) * (1, 0, 0))


@pytest.mark.parametrize("carried", get_args(CarriedObject))
def test_each_object_is_drawn(carried):
    bare, laden = (
        next(itertools.islice(render.shoot([crossing()], CAMERA, look), 30, None)).yuv
        for look in (LOOK, replace(LOOK, carried=carried))
    )
    assert np.count_nonzero(bare != laden) > 200


def test_a_scene_has_a_look_for_everyone_and_is_the_same_for_its_seed():
    first, again = scene(3), scene(3)
    assert len(first.motions) == len(first.looks) >= 2 and first.looks == again.looks


@pytest.mark.usefixtures("pose_weights")
@pytest.mark.parametrize(("side", "carried"), [(None, "suitcase"), (None, "trolley"), ("left", "trolley")])
def test_luggage_makes_no_limp_and_hides_none(tmp_path, side, carried):
    render.film([crossing(side)], tmp_path / "walk.mp4", CAMERA, replace(LOOK, carried=carried))
    [record] = gaitwatch.analyze(tmp_path / "walk.mp4")
    assert (record["reason"], record["direction"], record["alert"]) == (None, "across", bool(side))
