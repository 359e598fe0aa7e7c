import signal
import sys
from types import SimpleNamespace

from gaitwatch.nodes.contract.settings.file import load_site
from gaitwatch.site.cluster import _connected, _groups


def test_a_group_is_given_no_relative_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.toml").write_text(
        'recording = {dir = "tapes"}\n'
        'sources = [{name = "a", url = "rtsps://camera.example/", password = {file = "p"}, ca_file = "ca"},'
        ' {name = "b", url = "clip.mp4"}]'
    )
    [group] = _groups(load_site("site.toml"), machines=1)
    camera, clip = group.sources
    paths = [group.state_dir, group.recording.dir, camera.password.file, camera.ca_file, clip.url]
    assert list(map(str, paths)) == [
        str(tmp_path / name) for name in ("state", "tapes", "p", "ca", "clip.mp4")
    ]


def test_our_handler_of_sigterm_outlasts_connecting(monkeypatch):
    ours = signal.getsignal(signal.SIGTERM)
    ray = SimpleNamespace(init=lambda **_: signal.signal(signal.SIGTERM, print), shutdown=lambda: None)
    monkeypatch.setitem(sys.modules, "ray", ray)
    monkeypatch.setenv("RAY_USAGE_STATS_ENABLED", "0")
    with _connected("auto"):
        assert signal.signal(signal.SIGTERM, ours) == ours
