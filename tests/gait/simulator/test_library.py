import runpy

import pytest

from gaitwatch.gait.simulator import library, stored


def test_the_documented_command_solves_each_stored_gait_and_writes_them_back(tmp_path, monkeypatch):
    solve = pytest.importorskip("gaitwatch.gait.simulator.solve")
    shipped, copy = stored._FILE.read_text(), tmp_path / "library.json"
    stored.cycles()
    monkeypatch.setattr(stored, "_FILE", copy)
    monkeypatch.setattr(solve, "solve", lambda walker, starts: library.find(walker))
    runpy.run_module("gait.simulator.library", run_name="__main__")
    assert copy.read_text() == shipped
