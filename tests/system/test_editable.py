import os
import shutil
import subprocess
import sys

import pytest

from tests.harness.site import ROOT

SCRIPT = """
import importlib.util
import gaitwatch
from gaitwatch.judge.replay import demo_clips
assert gaitwatch.subscribe and len(demo_clips()) == 3 and not importlib.util.find_spec("nodes")
print(gaitwatch.stream.__file__)
"""


@pytest.mark.parametrize("links", [True, False])
def test_an_editable_install_has_one_name_even_where_git_writes_links_as_files(tmp_path, links):
    """The user's stream.py lies beside their gait.py, and beside a clone that is called gaitwatch."""
    clone = tmp_path / "gaitwatch"
    for name in (".editable", "gaitwatch", "gait", "nodes", "stream", "replay_data"):
        shutil.copytree(ROOT / name, clone / name, symlinks=True, ignore=shutil.ignore_patterns("*.nb?"))
    for link in [] if links else [path for path in (clone / "gaitwatch").iterdir() if path.is_symlink()]:
        link.unlink()
        link.write_text(f"../{link.name}")
    (tmp_path / "gait.py").write_text("raise SystemExit('a module of the user was imported')")
    (tmp_path / "stream.py").write_text(SCRIPT)
    environment = os.environ | {"PYTHONPATH": str(clone / ".editable")}
    said = subprocess.check_output([sys.executable, tmp_path / "stream.py"], env=environment, text=True)
    assert said.startswith(str(clone))
