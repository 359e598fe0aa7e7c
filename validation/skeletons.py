"""Verdicts, alerts and reliability on the skeleton route: `python -m validation.skeletons DATA`."""

import sys
import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.verdicts.methods.evaluation import Outcome, outcome_of
from gaitwatch.train.training import read_recordings, score
from validation.reliability import print_reliability, rate
from validation.retrain.skeleton import fit
from validation.retrain.skeleton_examples import labelled_walks, measured
from validation.shares import row

UNSEEN = ("skeleton/ucalgary", "skeleton/bandai", "formats")
FOLDS = 4
_COLUMNS = ("", "Normal or not", "Right class", "Alerts on abnormal walks", "Alerts on normal walks")


def unseen(data: Path, folder: str) -> list[Outcome]:
    """The shipped model on the labelled files of a set that it was not trained on."""
    files = score(read_recordings([data / folder / "labels.csv"]))["files"]
    return [
        Outcome(
            f"{folder}/{file['subject']}", file["label"], file["gait"], file["alert"], file["probabilities"]
        )
        for file in files
        if file["label"]
    ]


def strangers(data: Path) -> dict[str, list[Outcome]]:
    """Each training set's walks, by models that are made like the shipped one, without their subjects."""
    examples = list(measured(data, np.random.default_rng(0)))
    folds = [zlib.crc32(example.subject.encode()) % FOLDS for example in examples]
    outcomes: dict[str, list[Outcome]] = {}
    for left_out in range(FOLDS):
        rest = [example for example, fold in zip(examples, folds, strict=True) if fold != left_out]
        model = fit(labelled_walks(rest, np.random.default_rng(0)))
        for example, fold in zip(examples, folds, strict=True):
            if fold == left_out and example.recorded:
                outcomes.setdefault(example.source, []).append(outcome_of(model, example.labelled()))
    return outcomes


def print_outcomes(sets: dict[str, list[Outcome]]) -> None:
    row(*_COLUMNS)
    row(*["---"] * len(_COLUMNS))
    for name, outcomes in sets.items():
        subjects = [o.subject for o in outcomes]
        whether = [
            bool(o.probabilities) and (o.verdict == "normal") == (o.label == "normal") for o in outcomes
        ]
        alerts = (_alerts(o for o in outcomes if (o.label == "normal") == normal) for normal in (False, True))
        row(name, rate(whether, subjects), rate([o.verdict == o.label for o in outcomes], subjects), *alerts)
    judged = [(o, o.probabilities) for outcomes in sets.values() for o in outcomes if o.probabilities]
    print("\nThe probability of not being normal\n")
    print_reliability(
        [1 - stated["normal"] for _, stated in judged],
        [o.label != "normal" for o, _ in judged],
        [o.subject for o, _ in judged],
    )


def _alerts(outcomes: Iterable[Outcome]) -> str:
    chosen = list(outcomes)
    return rate([o.alert for o in chosen], [o.subject for o in chosen])


def report(data: Path) -> None:
    print_outcomes({Path(folder).name: unseen(data, folder) for folder in UNSEEN})


def report_strangers(data: Path) -> None:
    """Trains a model for each fold, in about ten minutes."""
    print_outcomes(strangers(data))


def cadence_errors_spm(data: Path) -> list[float]:
    """Of the healthy walks of pose/mea, against inertial sensors. NaN where no cadence was found."""
    table = data / "pose/mea/labels.csv"
    return [
        (found.endings[0].measures.get("cadence_spm", np.nan) if found.endings else np.nan)
        - float(file.columns["cadence_spm"])
        for file, found in zip(read_labels(table), read_recordings([table]), strict=True)
        if file.label and file.columns["cadence_spm"]
    ]


def report_cadence(data: Path) -> None:
    errors = np.abs(cadence_errors_spm(data))
    print(f"Cadence for {np.isfinite(errors).sum()} of {len(errors)} walks,", end=" ")
    print(f"{np.nanmean(errors):.2f} steps/min out on average; {(errors <= 1.5).sum()} within 1.5")


if __name__ == "__main__":
    for part in (report, report_cadence, report_strangers):
        part(Path(sys.argv[1]))
