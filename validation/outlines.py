"""Real video with no pose weights, as filmed and in poorer forms. Nobody in it limps."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed

import gaitwatch
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.nodes.alert.verdicts import Record
from validation.figures import Figure, amount, count, mean_error
from validation.modalities import without_pose
from validation.refilming import transcoded


def _records(clip: Path, **changes: Any) -> list[Record]:
    with tempfile.TemporaryDirectory() as folder, without_pose():
        return gaitwatch.analyze(transcoded(clip, Path(folder) / clip.name, **changes) if changes else clip)


def _alerts(row: str, found: list[list[Record]]) -> Figure:
    return amount(row, "Alerts", sum(record["alert"] for records in found for record in records), "lower")


def _approaches(data: Path, row: str, **changes: Any) -> Iterator[Figure]:
    """Each person walks toward the camera, and then away."""
    files = read_labels(data / "video/approach/labels.csv")
    found = Parallel(-1)(delayed(_records)(file.path, **changes) for file in files)
    judged = {
        way: [[r for r in records if r["direction"] == way and not r["reason"]] for records in found]
        for way in ("toward", "away")
    }
    for way, walks in judged.items():
        normal = ({record["gait"] for record in records} == {"normal"} for records in walks)
        yield count(row, f"{way.capitalize()}: judged", walks, "higher")
        yield count(row, f"{way.capitalize()}: normal", normal, "higher")
    errors = [
        records[0]["measures"]["cadence_spm"] - float(file.columns["cadence_spm"])
        for file, records in zip(files, judged["toward"], strict=True)
        if records
    ]
    yield mean_error(row, "Cadence error, steps/min", errors, 1)
    yield _alerts(row, found)


def alone(data: Path) -> Iterator[Figure]:
    yield from _approaches(data, "Approaches")
    yield from _approaches(data, "At half size", width=240)
    others = [*sorted((data / "video/no_alert").iterdir()), data / "video/tracks/corridor.mpg"]
    yield _alerts(f"{len(others)} clips of other things", Parallel(-1)(map(delayed(_records), others)))


def poor_video(data: Path) -> Iterator[Figure]:
    yield from _approaches(data, "Mirrored", mirrored=True)
    yield from _approaches(data, "At 15 frames a second", fps=15)
    yield from _approaches(data, "Compressed to CRF 38", crf=38)
