"""Verdicts on real video that no model was trained on, by each modality and by both."""

import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from joblib import Parallel, delayed

from gaitwatch.gait.files.tables import LabelledFile, read_labels
from gaitwatch.nodes.alert.verdicts import Record
from validation.figures import Better, Figure, amount, count, mean_error
from validation.modalities import MODALITIES, Run, alerts, main_walk, run
from validation.refilming import excerpt
from validation.reliability import calibration

CUT_S = 0.6
"""After the walk's labelled start, which is in the first stride."""

Clips = list[tuple[LabelledFile, Run]]
Test = Callable[[LabelledFile, list[Record]], object]


def _variant(file: LabelledFile, name: str) -> Run:
    if not name:
        return run(file.path)
    start_s, end_s = (float(file.columns[f"toward_{edge}_s"]) for edge in ("start", "end"))
    with tempfile.TemporaryDirectory() as folder:
        clip, cut = Path(folder) / file.path.name, name == "cut"
        return run(excerpt(file.path, clip, cut * (start_s + CUT_S), end_s + 0.5, shaking=not cut))


@cache
def clips(data: Path, folder: str, variant: str = "") -> Clips:
    files = read_labels(data / "video" / folder / "labels.csv")
    return list(zip(files, Parallel(-1)(delayed(_variant)(file, variant) for file in files), strict=True))


def _counts(row: str, found: Clips, holds: Test, better: Better = "higher") -> Iterator[Figure]:
    subjects = [file.subject for file, _ in found]
    for modality, column in MODALITIES.items():
        yield count(row, column, (holds(file, result[modality]) for file, result in found), better, subjects)


def _judged(direction: str | None = None) -> Test:
    return lambda _, records: main_walk(records, direction)


def _right(direction: str | None = None) -> Test:
    return lambda file, records: (main_walk(records, direction) or {}).get("gait") == file.label


def _alerts(_: LabelledFile, records: list[Record]) -> bool:
    return alerts(records)


def _astray(_: LabelledFile, records: list[Record]) -> bool:
    return any(record["direction"] != "across" for record in records)


def _noticed(file: LabelledFile, records: list[Record]) -> bool:
    walk = main_walk(records)
    return walk is not None and (walk["gait"] == "normal") == (file.label == "normal")


def _alert_counts(found: Clips) -> Iterator[Figure]:
    yield from _counts("Alerts on abnormal walks", [c for c in found if c[0].label != "normal"], _alerts)
    yield from _counts(
        "Alerts on normal walks", [c for c in found if c[0].label == "normal"], _alerts, "lower"
    )


def _toward(title: str, found: Clips) -> Iterator[Figure]:
    yield from _counts(f"{title}: judged", found, _judged("toward"))
    yield from _counts(f"{title}: called normal", found, _right("toward"))
    for modality, column in MODALITIES.items():
        errors = [
            walk["measures"]["cadence_spm"] - float(file.columns["cadence_spm"])
            for file, result in found
            if (walk := main_walk(result[modality], "toward")) and "cadence_spm" in walk["measures"]
        ]
        yield mean_error(f"{title}: cadence error, steps/min", column, errors, 1)


def side(data: Path) -> Iterator[Figure]:
    found = clips(data, "side")
    yield from _counts("Judged, as `across`", found, _judged("across"))
    yield from _counts("Called normal", found, _right())
    yield from _counts("Alerts", found, _alerts, "lower")
    yield from _counts("Has a record with another direction", found, _astray, "lower")


def approach(data: Path) -> Iterator[Figure]:
    found = clips(data, "approach")
    yield from _toward("Toward", found)
    yield from _counts("Away: judged", found, _judged("away"))
    yield from _counts("Away: called normal", found, _right("away"))
    yield from _counts("Alerts", found, _alerts, "lower")


def unsteady(data: Path) -> Iterator[Figure]:
    for variant in ("cut", "shaking"):
        found = clips(data, "approach", variant)
        yield from _toward(variant.capitalize(), found)
        yield from _counts(f"{variant.capitalize()}: alerts", found, _alerts, "lower")


def retimed(data: Path) -> Iterator[Figure]:
    found = clips(data, "retimed")
    yield from _counts("Right, side included", found, _right())
    yield from _alert_counts(found)


def abnormal(data: Path) -> Iterator[Figure]:
    found = clips(data, "abnormal")
    yield from _counts("Judged", found, _judged())
    yield from _counts("Normal or not", found, _noticed)
    yield from _alert_counts(found)


def no_alert(data: Path) -> Iterator[Figure]:
    found = Parallel(-1)(map(delayed(run), sorted((data / "video/no_alert").iterdir())))
    for modality, column in MODALITIES.items():
        records = [record for result in found for record in result[modality]]
        yield amount("Verdicts", column, sum(not record["reason"] for record in records), "")
        yield amount("Alerts", column, sum(record["alert"] for record in records), "lower")


def reliability(data: Path) -> Iterator[Figure]:
    found = [*clips(data, "side"), *clips(data, "retimed"), *clips(data, "approach")]
    walks = [(file, walk) for file, result in found if (walk := main_walk(result["both"]))]
    return calibration(
        [1 - walk["probabilities"]["normal"] for _, walk in walks],
        [file.label != "normal" for file, _ in walks],
        [file.subject for file, _ in walks],
    )
