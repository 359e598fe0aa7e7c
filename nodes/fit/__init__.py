"""fit: outlines, keypoints or skeletons → straight walks, and evidence for each step."""

from nodes.fit.node import FitNode, build

__all__ = ["FitNode", "build"]
