import os
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from gaitwatch.gait.pose.weights import OFF, VARIABLE
from gaitwatch.setup.weights import install

os.environ[VARIABLE] = OFF  # a test has pose only if it asks for it, whatever the user has installed

settings.register_profile("seeded", derandomize=True, max_examples=20, deadline=None, database=None)
settings.load_profile("seeded")


_SKIPPED = "gaitwatch/skipped"


def pytest_addoption(parser):
    parser.addoption("--last-skipped", action="store_true", help="run only what the last run skipped")


def pytest_terminal_summary(terminalreporter, config):
    if hasattr(config, "cache") and not hasattr(config, "workerinput"):
        config.cache.set(_SKIPPED, [report.nodeid for report in terminalreporter.stats.get("skipped", [])])


def pytest_collection_modifyitems(config, items):
    """The tests of a running site mostly wait, so they begin at once, while other workers compute."""
    if config.getoption("--last-skipped"):
        skipped = set(config.cache.get(_SKIPPED, []))
        items[:] = [item for item in items if item.nodeid in skipped]
    items.sort(key=lambda item: (not item.get_closest_marker("long"), item.path.parent.name != "system"))


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the project."""
    folder = os.environ.get("GAITWATCH_DATA")
    if not folder:
        pytest.skip("set GAITWATCH_DATA to the folder of real recordings (docs/datasets.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def makers_wheel(request):
    """MediaPipe's own package, which holds the pose weights. It is downloaded once, and never installed."""
    folder = request.config.cache.mkdir("mediapipe")
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary", ":all:"]
    build = ["--python-version", "3.11", "--platform", "manylinux_2_28_x86_64", "mediapipe==0.10.21"]
    with FileLock(folder / "lock"):
        if not any(folder.glob("*.whl")):
            fetched = subprocess.run([*command, *build, "--dest", folder], capture_output=True, text=True)
            if fetched.returncode:
                give_up = pytest.fail if os.environ.get("GAITWATCH_TEST_ALL") else pytest.skip
                give_up(f"pip could not download the pose weights: {fetched.stderr[-300:]}")
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="session")
def weights_folder(makers_wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("weights")
    install(folder, str(makers_wheel))
    return folder


@pytest.fixture
def pose_weights(weights_folder, monkeypatch):
    """Turns pose on, for this test and the processes that it starts."""
    monkeypatch.setenv(VARIABLE, str(weights_folder))
    return weights_folder
