"""The installer, on a bundle whose other packages are borrowed from here. `.ci/offline` tries a whole one."""

import ensurepip
import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.harness.site import ROOT


@pytest.fixture(scope="module")
def bundle(tmp_path_factory, makers_wheel):
    folder = tmp_path_factory.mktemp("bundle")
    pip = next(Path(ensurepip.__file__).parent.glob("_bundled/pip-*.whl"), None)
    if not pip:
        pytest.skip("this Python has no wheel of pip")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder / "wheels"]
    subprocess.run(build, cwd=ROOT, check=True)
    shutil.copy(pip, folder / "wheels")
    (folder / "weights").mkdir()
    shutil.copy(makers_wheel, folder / "weights")
    seal = "import bundle, pathlib, sys; bundle.seal(pathlib.Path(sys.argv[1]))"
    subprocess.run([sys.executable, "-c", seal, folder], cwd=ROOT / "offline", check=True)
    return folder


def run(*command, cwd):
    environment = os.environ | {"PYTHONPATH": sysconfig.get_path("purelib"), "GAITWATCH_MODELS": ""}
    return subprocess.run(command, capture_output=True, text=True, env=environment, cwd=cwd)


def test_it_installs_with_weights_that_need_no_config(bundle, tmp_path):
    done = run(sys.executable, bundle / "install.py", "opt", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    where = (
        "from gaitwatch.gait.pose import weights; print(weights.__file__, weights.find_weights(), sep='\\n')"
    )
    found = run(tmp_path / "opt/bin/python", "-c", where, cwd=tmp_path).stdout.splitlines()
    assert [Path(line).is_relative_to(tmp_path / "opt") for line in found] == [True, True]
    assert "not an empty folder" in run(sys.executable, bundle / "install.py", "opt", cwd=tmp_path).stderr


def test_a_damaged_bundle_or_another_python_installs_nothing(bundle, tmp_path):
    copy = shutil.copytree(bundle, tmp_path / "copy")
    next(copy.glob("wheels/gaitwatch-*")).write_bytes(b"cut")
    assert "missing or damaged" in run(sys.executable, copy / "install.py", "opt", cwd=tmp_path).stderr
    (copy / "manifest.json").write_text(json.dumps({"python": "CPython 3.2 on Linux armv7l"}))
    assert "is for CPython 3.2" in run(sys.executable, copy / "install.py", "opt", cwd=tmp_path).stderr
    assert not (tmp_path / "opt").exists()
