"""Makes a shipped file of parameters again from the recordings in GAITWATCH_DATA.

The same code, data, library versions and seed give the same bytes.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from threadpoolctl import threadpool_limits

from gaitwatch.gait.verdicts.findings import usual
from gaitwatch.gait.verdicts.learning.reference import JOINTS_FILE, OUTLINES_FILE
from gaitwatch.judge.report.charts import BANDS
from validation.modalities import without_pose
from validation.retrain import camera, joints, normal_bands, provenance, reference, skeleton, usual_ranges

_MODELS = Path(__file__).parents[2] / "gait" / "models"
TARGETS = {
    "camera": (camera.write, _MODELS / "camera.json"),
    "joints": (joints.write, _MODELS / "joints.json"),
    "skeleton": (skeleton.write, _MODELS / "skeleton.json"),
    "usual_ranges": (usual_ranges.write, usual.FILE),
    "normal_bands": (normal_bands.write, BANDS),
    "reference_joints": (reference.write_joints, JOINTS_FILE),
    "reference_outlines": (reference.write_outlines, OUTLINES_FILE),
}


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(prog="run.py retrain", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="by default the shipped file is replaced")
    given = parser.parse_args(arguments)
    write, shipped = TARGETS[given.target]
    data, out = Path(os.environ.get("GAITWATCH_DATA", "")), given.out or shipped
    if not os.environ.get("GAITWATCH_DATA") or not data.is_dir():
        parser.error("set GAITWATCH_DATA to the folder of real recordings (docs/datasets.md)")
    if given.seed < 0 or not out.parent.is_dir():
        parser.error("give a --seed of 0 or more, and an --out in a folder that exists")
    # The number of cores may not change the result, nor may the pose weights, which only `joints` needs.
    with threadpool_limits(1), nullcontext() if given.target == "joints" else without_pose():
        write(data, out, given.seed)
    if out == shipped and given.target in provenance.RECIPES:
        provenance.note(given.target, shipped)
    print(f"Wrote {out}")


if __name__ == "__main__":
    main(sys.argv[1:])
