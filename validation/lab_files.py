"""The walks in public files of labs and pose tools: `python -m validation.lab_files DATA`."""

import sys
from pathlib import Path
from typing import Any

import gaitwatch
from gaitwatch.gait.files.tables import LabelledFile, read_labels


def walks(data: Path) -> list[tuple[LabelledFile, list[dict[str, Any]]]]:
    """Each file with its judged walks."""
    return [
        (file, [walk for walk in gaitwatch.analyze(file.path) if not walk["reason"]])
        for file in read_labels(data / "formats" / "labels.csv")
    ]


def report(data: Path) -> None:
    found = walks(data)
    for file, judged in found:
        verdicts = (walk["gait"] + " (alert)" * walk["alert"] for walk in judged)
        print(f"| {file.path.name} | {file.label or ''} | {', '.join(verdicts) or 'no walk'} |")
    print(f"{sum(bool(judged) for _, judged in found)} of {len(found)} files give a judged walk")


if __name__ == "__main__":
    report(Path(sys.argv[1]))
