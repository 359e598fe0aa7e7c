"""Text tables as labs and spreadsheets really save them: skeletons, labels and plain text.

In order: `text` and `rows` or `workbook`, `numbers`, `file`, `table` with its `clock`.
Then `structure`, `anatomy` and `skeleton` for joints in space, or `landmarks`, `space`, `picture` and
`keypoints` for joints in a picture.
"""

from gaitwatch.gait.files.tables.keypoints import write_keypoints
from gaitwatch.gait.files.tables.labels import LabelledFile, parse_gait, read_labels
from gaitwatch.gait.files.tables.layout import SkeletonLayout
from gaitwatch.gait.files.tables.skeleton import write_skeleton
from gaitwatch.gait.files.tables.text import read_rows, read_text

__all__ = [
    "LabelledFile",
    "SkeletonLayout",
    "parse_gait",
    "read_labels",
    "read_rows",
    "read_text",
    "write_keypoints",
    "write_skeleton",
]
