"""How right gaitwatch is on real data: python -m validation [PART ...]. GAITWATCH_DATA names the data."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from gaitwatch.gait.pose.weights import MISSING, find_weights
from validation import budgets, crowds, heel_strikes, keypoints, lab_files, rendered_crowds, skeletons, video
from validation.shares import row

_WITNESSES = ("", "Outline alone", "Pose alone", "Both")
_OUTCOMES = ("", "Normal or not", "Alerts on abnormal walks", "Alerts on normal walks")
_TRACKING = (
    "",
    "MOTA / IDF1 at 0.3",
    "At 0.5",
    "Six steps at 80 px: judged",
    "Verdicts that are normal",
    "Alerts",
)
PARTS: dict[str, tuple[Callable[[Path], None], tuple[str, ...]]] = {
    "side": (video.report_side, _WITNESSES),
    "retimed": (video.report_retimed, _WITNESSES),
    "abnormal": (video.report_abnormal, _WITNESSES),
    "approach": (video.report_approach, _WITNESSES),
    "no_alert": (video.report_no_alert, _WITNESSES),
    "reliability": (video.report_reliability, ()),
    "pairs": (crowds.report_pairs, ("", "Clips")),
    "tracking": (crowds.report_tracking, _TRACKING),
    "rendered_crowds": (rendered_crowds.report, ("", "Judged", "Alerts")),
    "patients": (keypoints.report_patients, _OUTCOMES),
    "views": (keypoints.report_views, _OUTCOMES),
    "budgets": (
        budgets.report,
        ("Per 1,000", "Threshold", "First half", "Second half", "Random splits within budget"),
    ),
    "skeletons": (skeletons.report, ()),
    "skeleton_strangers": (skeletons.report_strangers, ()),
    "cadence": (skeletons.report_cadence, ()),
    "lab_files": (lab_files.report, ("File", "Label", "Verdicts")),
    "heel_strikes": (heel_strikes.report, ()),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; choose from {', '.join(PARTS)}")
    if not os.environ.get("GAITWATCH_DATA"):
        parser.error("set GAITWATCH_DATA to the folder of real recordings (docs/development.md)")
    if not find_weights():
        parser.error(MISSING)
    for part in parts:
        report, columns = PARTS[part]
        print(f"\n## {part}\n")
        if columns:
            row(*columns)
            row(*["---"] * len(columns))
        report(Path(os.environ["GAITWATCH_DATA"]))
