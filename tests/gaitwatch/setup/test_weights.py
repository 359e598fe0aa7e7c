import functools
import http.server
import os
import shutil
import threading

import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.weights import DETECTOR, LANDMARKS, MISSING, VARIABLE, find_weights
from gaitwatch.setup.weights import install
from gaitwatch.stream.sockets import free_port
from tests.harness.site import CLIPS, Site, gaitwatch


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
