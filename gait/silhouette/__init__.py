"""From pictures or depth maps to a few numbers per person and frame."""

from gaitwatch.gait.camera import CameraSettings, Scene
from gaitwatch.gait.silhouette.stage import Silhouettes, warm_up

__all__ = ["CameraSettings", "Scene", "Silhouettes", "warm_up"]
