"""From outlines to evidence: straight walks, their steps, and the frontal gait models."""

from gaitwatch.gait.walks.outlines.walks import CameraWalks, warm_up

__all__ = ["CameraWalks", "warm_up"]
