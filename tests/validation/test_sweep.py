import re

import pytest

from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk
from tests.harness.site import ROOT
from validation import sweep
from validation.motions import evidence_of

# A new process cannot import a test module, so the measure is written to a module of its own.
MEASURE = """
from joblib import Parallel, delayed
from validation.figures import amount
from validation.motions import evidence_of

def strides(motion):
    news = Parallel(2)([delayed(evidence_of)(motion)])[0]
    return {"strides": amount("", "", sum(len(each.slices) for each in news), "higher")}
"""


def test_a_change_reaches_the_code_even_in_a_pool_and_only_figures_that_move_are_listed(
    tmp_path, monkeypatch
):
    (tmp_path / "swept.py").write_text(MEASURE)
    monkeypatch.syspath_prepend(tmp_path)
    from swept import strides

    motion = walk(library.find(Walker(speed_mps=1.0)), distance_m=4).motion
    count = sum(len(each.slices) for each in evidence_of(motion))
    changes = [("stride.min_stride_s", 5.0), ("skeleton.max_places", 2)]
    assert list(sweep.sweep(changes, 1, strides, motion)) == [
        "stride.min_stride_s = 5 (shipped: 0.6): 1 of 1 figures move",
        f"    strides: {count} → 0",
        "skeleton.max_places = 2 (shipped: 4): 0 of 1 figures move",
    ]


def test_a_bare_name_is_halved_and_doubled_and_a_pattern_takes_each_match():
    assert list(sweep.changes_in("skeleton.max_places")) == [("skeleton.max_places", v) for v in (2, 8)]
    assert dict(sweep.changes_in("skeleton.m??_leg_m=1")) == {
        "skeleton.min_leg_m": 1,
        "skeleton.max_leg_m": 1,
    }


@pytest.mark.parametrize(
    ("asked", "said"), [("nothing", "no parameter"), ("skeleton.max_places=1.5", "whole")]
)
def test_a_bad_request_is_named(asked, said, capsys):
    with pytest.raises(SystemExit):
        sweep.main([asked])
    assert said in capsys.readouterr().err


def test_every_parameter_is_read_somewhere():
    files = (file for top in ("gait", "nodes", "gaitwatch/judge") for file in (ROOT / top).rglob("*.py"))
    read = {
        name for file in files for name in re.findall(r"\b[A-Z]+\.(\w+)", file.read_text(encoding="utf-8"))
    }
    assert [name for name in sweep.parameters() if name.split(".")[1] not in read] == []
