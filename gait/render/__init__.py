"""Films skeleton walks with a virtual camera: `film([place(motion)], "walk.mp4")`."""

from gait.render.camera import Camera
from gait.render.film import film, shoot
from gait.render.look import Look
from gait.render.staging import place
from gait.render.takes import random_take

__all__ = ["Camera", "Look", "film", "place", "random_take", "shoot"]
