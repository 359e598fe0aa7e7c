"""Whether public files of labs and pose tools give a judged walk, with no flag."""

from collections.abc import Iterator
from pathlib import Path

import gaitwatch
from gaitwatch.gait.files.tables import read_labels
from validation.figures import Figure, count


def measure(data: Path) -> Iterator[Figure]:
    files = read_labels(data / "formats" / "labels.csv")
    judged = (any(not walk["reason"] for walk in gaitwatch.analyze(file.path)) for file in files)
    yield count("Files of labs and pose tools", "Give a judged walk", judged, "higher")
