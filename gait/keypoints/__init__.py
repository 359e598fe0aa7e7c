"""From joints in a picture to evidence, in any view, by way of the skeleton route's steps and strides."""

from gait.keypoints.walks import FlatWalks, warm_up

__all__ = ["FlatWalks", "warm_up"]
