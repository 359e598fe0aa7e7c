import json
import sys

import numpy as np
import pytest

import gaitwatch
from gaitwatch.cli import main


@pytest.fixture
def no_casadi(monkeypatch):
    for module in ("solve", "problem", "phases", "program", "dynamics"):
        monkeypatch.delitem(sys.modules, f"gaitwatch.gait.simulator.{module}", raising=False)
    monkeypatch.setitem(sys.modules, "casadi", None)


@pytest.mark.parametrize("ending", ["csv", "mcap", "mp4"])
@pytest.mark.parametrize("side", [None, "left", "right"])
def test_the_shipped_models_name_the_side_of_a_simulated_limp(tmp_path, capsys, no_casadi, ending, side):
    out = tmp_path / f"walk.{ending}"
    assert main(["simulate", "--out", str(out), "--json", *(["--limp", side] if side else [])]) == 0
    truth = json.loads(capsys.readouterr().out)
    (record,) = gaitwatch.analyze(out)
    assert record["gait"] == truth["gait"] == (f"{side}_limp" if side else "normal")
    assert record["measures"]["cadence_spm"] == pytest.approx(truth["cadence_spm"], abs=3)


def test_several_noisy_walkers_each_get_a_table_and_their_truth(tmp_path, capsys):
    out, plot = tmp_path / "walk.csv", tmp_path / "stride.png"
    assert main(["simulate", "--out", str(out), "--walkers", "3", "--noise", "0.003"]) == 0
    walks = json.loads((tmp_path / "walk.csv.truth.json").read_text())["walks"]
    capsys.readouterr()
    assert (
        main(["stride", *(str(tmp_path / each["file"]) for each in walks), "--json", "--plot", str(plot)])
        == 0
    )
    measured = [json.loads(line)["step_length_m"] for line in capsys.readouterr().out.splitlines()]
    np.testing.assert_allclose(measured, [each["step_length_m"] for each in walks], rtol=0.04)
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--speed", "1.23"], ".[simulator]"),
        (["--height", "184"], "--height"),
        (["--severity", "0.5"], "add --limp"),
        (["--out", "walk.xlsx"], ".mcap"),
        (["--out", "nowhere/walk.csv"], "folder does not exist"),
    ],
)
def test_a_bad_call_gets_one_line(capsys, no_casadi, flags, message):
    assert main(["simulate", *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_failed_solve_writes_nothing(tmp_path, capsys, monkeypatch):
    pytest.importorskip("casadi")
    monkeypatch.setattr("gaitwatch.gait.simulator.solve._CPU_BUDGET_S", 0.0)
    assert main(["simulate", "--speed", "1.23", "--out", str(tmp_path / "walk.csv"), "--json"]) == 2
    printed = capsys.readouterr()
    assert "found no walk" in printed.err and not printed.out and not list(tmp_path.iterdir())
