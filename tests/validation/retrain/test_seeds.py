import json
import os
import subprocess
import sys

from gaitwatch.gait.files.tables import write_skeleton
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.methods import load_model
from tests.harness.keypoints import cycle
from tests.harness.site import ROOT

# Few walks, but fitted with the neural networks that the shipped models have.
TINY = """
import sys
from gaitwatch.gait.verdicts.methods import architectures
from validation.retrain import skeleton_examples
from validation.retrain.__main__ import main

architectures.MANY_WALKS = 1
skeleton_examples.SIMULATED_PEOPLE = 3
for seed in sys.argv[2:]:
    main(["skeleton", "--seed", seed, "--out", f"{sys.argv[1]}_{seed}.json"])
"""


def test_the_seed_alone_decides_a_model_whatever_the_cores_and_the_order_of_sets(tmp_path):
    for name in ("skeleton/gist", "skeleton/cmu", "pose/mea"):
        (folder := tmp_path / name).mkdir(parents=True)
        (folder / "labels.csv").write_text(f"path,subject,label\nwalk.csv,{folder.name},normal\n")
        write_skeleton(folder / "walk.csv", walk(cycle(), 4.0).motion)
    for cores, seeds in (("1", ["0", "1"]), ("2", ["0"])):
        differing = {"LOKY_MAX_CPU_COUNT": cores, "OPENBLAS_NUM_THREADS": cores, "PYTHONHASHSEED": cores}
        environment = os.environ | differing | {"GAITWATCH_DATA": str(tmp_path), "GAITWATCH_CACHE": ""}
        command = [sys.executable, "-c", TINY, tmp_path / cores, *seeds]
        subprocess.run(command, env=environment, cwd=ROOT, check=True)
    first, again, other = (tmp_path / f"{cores}_{seed}.json" for cores, seed in ("10", "20", "11"))
    assert first.read_bytes() == again.read_bytes() != other.read_bytes()
    assert '"hidden"' in json.dumps(load_model(first).to_dict())
