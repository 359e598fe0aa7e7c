"""From the labelled markers of any common set to joints."""

from gaitwatch.gait.files.formats.markers.labels import landmark_of
from gaitwatch.gait.files.formats.markers.subject import Markers, motion_of

__all__ = ["Markers", "landmark_of", "motion_of"]
