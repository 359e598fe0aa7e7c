"""The figures of a set of labelled walks. A walk with no verdict is wrong."""

from collections.abc import Iterator
from typing import Any

from gaitwatch.gait.verdicts.methods.evaluation import Outcome
from validation.figures import Figure, count


def outcomes_in(report: dict[str, Any], prefix: str = "") -> list[Outcome]:
    """The labelled files of what `gaitwatch evaluate` reports. `prefix` keeps two sets' subjects apart."""
    return [
        Outcome(prefix + file["subject"], file["label"], file["gait"], file["alert"], file["probabilities"])
        for file in report["files"]
        if file["label"]
    ]


def scored(row: str, outcomes: list[Outcome], by_class: bool = False) -> Iterator[Figure]:
    subjects = [o.subject for o in outcomes]
    whether = (o.probabilities and (o.verdict == "normal") == (o.label == "normal") for o in outcomes)
    yield count(row, "Normal or not", whether, "higher", subjects)
    if by_class:
        yield count(row, "Right class", (o.verdict == o.label for o in outcomes), "higher", subjects)
    for kind, better in (("abnormal", "higher"), ("normal", "lower")):
        if group := [o for o in outcomes if (o.label == "normal") == (kind == "normal")]:
            alerts, people = [o.alert for o in group], [o.subject for o in group]
            yield count(row, f"Alerts on {kind} walks", alerts, better, people)
