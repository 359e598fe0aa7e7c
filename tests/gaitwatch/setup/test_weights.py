import errno
import functools
import http.server
import io
import os
import re
import shutil
import threading
import tomllib

import pytest
from packaging.requirements import Requirement

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose import weights
from gaitwatch.gait.pose.weights import DETECTOR, LANDMARKS, MISSING, VARIABLE, find_weights
from gaitwatch.setup.weights import install
from gaitwatch.stream.sockets import free_port
from tests.harness.site import CLIPS, ROOT, Site, gaitwatch


@pytest.fixture
def mirror(weights_folder, tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    folder = shutil.copytree(weights_folder, tmp_path / "served")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_download_is_followed_checked_and_not_repeated(mirror, tmp_path):
    (served, url), steps = mirror, []
    install(tmp_path / "kept", url, lambda *step: steps.append(step))
    assert find_weights(tmp_path / "kept") == tmp_path / "kept"
    assert steps[-1] == (LANDMARKS, *[(served / LANDMARKS).stat().st_size] * 2)
    install(tmp_path / "kept", f"http://127.0.0.1:{free_port()}")


def test_a_wrong_missing_or_unreachable_file_leaves_nothing_behind(mirror, tmp_path):
    served, url = mirror
    (served / DETECTOR).write_bytes(b"<html>Log in to the hotel's network</html>")
    closed = f"http://127.0.0.1:{free_port()}"
    for origin, words in {url: "damaged", f"{url}/nothing": "404", closed: "cannot be fetched"}.items():
        with pytest.raises(InputError, match=f"{words}.*--from"):
            install(tmp_path / "kept", origin)
    assert not (tmp_path / "kept").exists()


def test_a_bad_place_to_take_them_from_is_named(makers_wheel, tmp_path):
    (tmp_path / "cut.whl").write_bytes(makers_wheel.read_bytes()[:100_000])
    for name, words in {"cut.whl": "no whole wheel", "absent": "no such file", ".": "holds no"}.items():
        with pytest.raises(InputError, match=words):
            install(tmp_path / "kept", str(tmp_path / name))


def test_a_named_folder_must_hold_both_files_whole(weights_folder, tmp_path):
    with pytest.raises(InputError, match=f"holds no {DETECTOR}.*weights install --to"):
        find_weights(tmp_path)
    shutil.copytree(weights_folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / LANDMARKS).write_bytes(b"")
    result = gaitwatch("analyze", CLIPS / "normal.mp4", env=os.environ | {VARIABLE: str(tmp_path)})
    assert result.returncode == 2 and "is damaged" in result.stderr and result.stderr.count("\n") == 1


def test_a_new_user_is_told_once_what_is_missing_and_installs_it(makers_wheel, tmp_path):
    home = os.environ | {VARIABLE: "", "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    clips, site = [CLIPS / "normal.mp4"] * 2, Site(tmp_path, [{"name": "a", "url": CLIPS / "normal.mp4"}])
    before = gaitwatch("analyze", *clips, env=home)
    assert (before.returncode, before.stderr, before.stdout.count("normal (")) == (0, MISSING + "\n", 2)
    assert MISSING in gaitwatch("check", site.config, env=home).stdout
    assert gaitwatch("weights", "install", "--from", makers_wheel, env=home).returncode == 0
    assert f"pose: weights in {tmp_path}" in gaitwatch("check", site.config, env=home).stdout


def test_the_makers_files_are_asked_for_by_generation(mirror, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("gaitwatch.setup.weights.MAKERS", mirror[1])
    install(tmp_path / "kept", mirror[1])
    asked = re.findall(r"GET (\S+)", capsys.readouterr().err)
    assert len(asked) == 4 and all("?generation=" in path for path in asked)
    assert find_weights(tmp_path / "kept")


def test_a_home_that_may_not_be_entered_means_no_weights(tmp_path, monkeypatch):
    def guarded(call):
        def refusing(path, *arguments, **options):
            if "guarded" in str(path):
                raise PermissionError(errno.EACCES, "Permission denied")
            return call(path, *arguments, **options)

        return refusing

    monkeypatch.setenv(VARIABLE, "")
    monkeypatch.setattr(weights, "cache_folder", lambda: tmp_path / "guarded")
    monkeypatch.setattr(os, "stat", guarded(os.stat))
    monkeypatch.setattr(io, "open", guarded(io.open))
    assert find_weights() is None
    with pytest.raises(InputError, match="Permission denied"):
        find_weights(tmp_path / "guarded")


def test_without_litert_outlines_are_judged_and_the_reason_is_given(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['ai_edge_litert'] = None\n")
    result = gaitwatch(
        "analyze",
        CLIPS / "normal.mp4",
        env=os.environ | {VARIABLE: str(tmp_path), "PYTHONPATH": str(tmp_path)},
    )
    assert result.returncode == 0 and "normal (" in result.stdout and "LiteRT" in result.stderr


@pytest.mark.parametrize(
    ("system", "machine", "python", "wanted"),
    [
        ("linux", "x86_64", "3.11", True),
        ("linux", "aarch64", "3.14", True),
        ("darwin", "arm64", "3.12", True),
        ("win32", "AMD64", "3.13", True),
        ("darwin", "x86_64", "3.12", False),
        ("linux", "armv7l", "3.11", False),
        ("linux", "x86_64", "3.15", False),
    ],
)
def test_litert_is_required_only_where_it_has_a_wheel(system, machine, python, wanted):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    [marker] = [Requirement(each).marker for each in project["dependencies"] if "litert" in each]
    assert (
        marker.evaluate({"sys_platform": system, "platform_machine": machine, "python_version": python})
        == wanted
    )
