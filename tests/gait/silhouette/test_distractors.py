"""People who are not there, and real ones who might be taken for them."""

import itertools
from dataclasses import replace

import cv2
import numpy as np
import pytest

from gaitwatch.gait import render
from gaitwatch.gait.camera import CameraSettings, Flag
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.silhouette import Silhouettes
from gaitwatch.gait.silhouette.screens import find_screens
from tests.harness.distractors import CAMERA, beside_glass, on_a_screen, walker

LIMPER = walker("left", distance_m=3.0, side_m=0.4)


def not_ignored(pictures, **settings):
    """From 2 s to 3 s: the middle of each person who would be judged, and the stage at the end."""
    stage, middles = Silhouettes(CameraSettings(**settings)), []
    for picture in itertools.islice(pictures, 3 * CAMERA.fps):
        scene = stage.push(picture)
        if picture.time_s >= 2:
            boxes = scene.boxes[scene.flags != Flag.UNWATCHED]
            middles.append(sorted((boxes[:, 1] + boxes[:, 3]) / 2))
    return np.array(middles), stage, picture


def test_a_reflection_is_left_out_and_hidden_from_pose_and_its_owner_is_not():
    pictures = list(beside_glass(LIMPER))
    (both, *_), (one, stage, picture) = not_ignored(pictures, ignore_reflections=False), not_ignored(pictures)
    assert both.shape[1] == 2 and (one[:, 0] == both[:, 0]).all() and one.shape[1] == 1
    hidden = Picture(0, stage.distractors.hide(picture.yuv, stage.mask())).planes()[0]
    owner, image = both[-1].astype(int)
    assert (hidden[:, owner] == picture.planes()[0][:, owner]).all()
    assert (hidden[:, image] == 128).sum() > 80


@pytest.mark.parametrize("other", [render.Look(), render.Look(shirt=(60, 60, 170), trousers=(120, 110, 100))])
def test_a_companion_who_mirrors_every_step_is_real(other):
    image = replace(LIMPER, joints=LIMPER.mirrored().joints)
    middles, *_ = not_ignored(render.shoot([LIMPER, image], CAMERA, looks=[render.Look(), other]))
    assert middles.shape[1] == 2


@pytest.mark.parametrize("bezel", [2, 6])
def test_someone_on_a_screen_is_left_out(bezel):
    bg = next(render.shoot([LIMPER], CAMERA, render.Look(wall=(120, 170, 150), floor=(90, 90, 110))))
    pictures = list(on_a_screen(render.shoot([LIMPER], CAMERA), itertools.repeat(bg), bezel=bezel))
    assert not_ignored(pictures, ignore_screens=False)[0].shape[1] == 1
    assert not_ignored(pictures)[0].size == 0


def test_someone_who_passes_in_front_of_a_screen_is_real():
    def with_screen(picture):
        planes = Picture(0, yuv := picture.yuv.copy()).planes()
        bg = np.abs(planes[0].astype(int) - empty) < 12
        frame = cv2.rectangle(np.zeros_like(planes[0]), (70, 20), (230, 115), 1, 4) > 0
        planes[0][frame & bg] = 30
        return Picture(picture.time_s, yuv)

    empty = next(render.shoot([LIMPER], CAMERA)).planes()[0]
    pictures = list(map(with_screen, render.shoot([LIMPER], CAMERA)))
    assert find_screens(pictures[0].planes()[0]) and not_ignored(pictures)[0].shape[1] == 1


def test_a_door_a_grid_and_a_black_border_are_no_screens():
    door, grid, border = np.full((3, 240, 320), 180, np.uint8)
    door[40:200, 120:190] = 60
    grid[::60], grid[:, ::90] = 60, 60
    border[:] = 16
    border[60:180, 70:250] = 150
    assert not any(map(find_screens, (door, grid, border)))
