"""Fuses a camera's two modalities, outlines and keypoints, so that each person's walk is one record.

In order: `association`, `walk`, `stage`.
"""

from gaitwatch.gait.walks.fusion.stage import Fusion

__all__ = ["Fusion"]
