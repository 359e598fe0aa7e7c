"""Every method on the same folds, and the shipped model: python -m benchmarks.skeleton_methods DATA."""

import argparse
from pathlib import Path
from typing import Any

from gaitwatch.gait.verdicts.methods import METHODS
from gaitwatch.train.training import read_recordings, score, score_by_subject

COLUMNS = ("accuracy", "binary_accuracy", "sensitivity", "specificity", "undetermined")


def row(name: str, report: dict[str, Any]) -> str:
    shares = ["" if report[key] is None else f"{report[key]:.1%}" for key in COLUMNS]
    shares[0] += " ({:.0%} to {:.0%})".format(*report["accuracy_interval"])
    calibration = [f"{report['calibration'][key]:.3f}" for key in ("expected_error", "brier")]
    return f"| {' | '.join([name, *shares, *calibration])} |"


def alerts(report: dict[str, Any]) -> str:
    normal = [file["alert"] for file in report["files"] if file["label"] in ("normal", None)]
    abnormal = [file["alert"] for file in report["files"] if file["label"] not in ("normal", None)]
    return f"alerts: {sum(abnormal)} of {len(abnormal)} abnormal walks, {sum(normal)} of {len(normal)} others"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data / "skeleton"
    recordings = {
        name: read_recordings([data / name / "labels.csv"]) for name in ("ucalgary", "gist", "bandai")
    }
    print(f"| method | {' | '.join(COLUMNS)} | calibration error | Brier |")
    for name in ("ucalgary", "gist"):
        print(f"{name}, leaving each subject out")
        for method in (method for method, entry in METHODS.items() if "skeleton" in entry.routes):
            print(row(method, score_by_subject(recordings[name], method)), flush=True)
    print("the shipped model")
    for name in ("ucalgary", "bandai"):
        report = score(recordings[name])
        print(row(name, report), alerts(report))
