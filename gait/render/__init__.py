"""Films skeleton walks with a virtual camera: `film([place(motion)], "walk.mp4")`.

In order: `staging`, `camera`, `look`, `room`, `body` with `carried`, `film`, `takes`.
"""

from gaitwatch.gait.render.camera import Camera
from gaitwatch.gait.render.film import film, shoot
from gaitwatch.gait.render.look import Look
from gaitwatch.gait.render.staging import place
from gaitwatch.gait.render.takes import random_take

__all__ = ["Camera", "Look", "film", "place", "random_take", "shoot"]
