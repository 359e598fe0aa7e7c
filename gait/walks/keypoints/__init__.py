"""From joints in a picture to evidence, in any view, by way of the skeleton route's steps and strides."""

from gaitwatch.gait.walks.keypoints.walks import FlatWalks, warm_up

__all__ = ["FlatWalks", "warm_up"]
