"""Simulated walkers beside glass, beside each other, and on a screen."""

from dataclasses import replace

import cv2
import numpy as np

from gaitwatch.gait import render
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.simulator.walk import walk
from tests.harness.keypoints import cycle

CAMERA = render.Camera(width=320, height=240, fps=15)


def walker(limp=None, distance_m=4.0, **place):
    return render.place(walk(cycle(limp), distance_m=distance_m, fps=30).motion, **place)


def beside_glass(motion, wall_m=-0.3, strength=0.4, camera=CAMERA, look=None):
    """The wall runs along the line of sight, `wall_m` to the camera's left."""
    look, mirrored = look or render.Look(), motion.mirrored()
    image = Motion(motion.time_s, mirrored.joints + np.array([2 * wall_m, 0, 0]))
    alone = render.shoot([motion], camera, look)
    for both, one in zip(render.shoot([motion, image], camera, look), alone, strict=True):
        yield replace(one, yuv=cv2.addWeighted(both.yuv, strength, one.yuv, 1 - strength, 0))


def on_a_screen(shown, room, corner=(20, 20), size=(176, 110), bezel=3):
    """`room` has a picture for each of those shown."""
    (x, y), (width, height) = corner, size
    for picture, behind in zip(shown, room, strict=False):
        image = cv2.cvtColor(behind.yuv, cv2.COLOR_YUV2BGR_I420)
        image[y - bezel : y + height + bezel, x - bezel : x + width + bezel] = 25
        content = cv2.cvtColor(picture.yuv, cv2.COLOR_YUV2BGR_I420)
        image[y : y + height, x : x + width] = cv2.resize(content, size, interpolation=cv2.INTER_AREA)
        yield Picture(picture.time_s, cv2.cvtColor(image, cv2.COLOR_BGR2YUV_I420))
