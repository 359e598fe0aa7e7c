"""From the labelled markers of any common set to joints."""

from gait.formats.markers.labels import landmark_of
from gait.formats.markers.subject import Markers, motion_of

__all__ = ["Markers", "landmark_of", "motion_of"]
