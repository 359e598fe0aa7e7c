"""Text tables as labs and spreadsheets really save them: skeletons, labels and plain text."""

from gaitwatch.gait.files.tables.keypoints import read_keypoints, write_keypoints
from gaitwatch.gait.files.tables.labels import LabelledFile, parse_gait, read_labels
from gaitwatch.gait.files.tables.layout import SkeletonLayout
from gaitwatch.gait.files.tables.skeleton import read_skeleton, write_skeleton
from gaitwatch.gait.files.tables.text import read_rows, read_text

__all__ = [
    "LabelledFile",
    "SkeletonLayout",
    "parse_gait",
    "read_keypoints",
    "read_labels",
    "read_rows",
    "read_skeleton",
    "read_text",
    "write_keypoints",
    "write_skeleton",
]
